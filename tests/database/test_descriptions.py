"""Every public table, view and column is described, and nothing of a user's own is."""

from app.core.fields import FIELDS
from app.db import scalar
from docs import dictionary

FOLDER = "sql/95_descriptions"


def comment(db, relation, column):
    return next(r for r in dictionary.relations(db) if str(r) == relation).columns[column]


def apply_again(db):
    db.execute("call util.apply_descriptions()")


def test_every_public_relation_and_column_is_described(db):
    listed = scalar(db, "select array_agg(relation) from util.relation_description")
    missing = []
    for relation in dictionary.relations(db):
        if str(relation) not in listed:
            missing.append(f"{FOLDER}/10_relations.sql lacks ('{relation}', 'One row is ….')")
        else:
            missing += [
                f"{relation}.{name}: add a row to app/core/fields.csv, "
                "or a 'comment on column' beside its definition"
                for name, description in relation.columns.items()
                if not description
            ]
    assert not missing, "\n".join([*missing, 'Then run "make generated".'])


def test_the_glossary_describes_no_column_that_is_gone(db):
    present = {(str(r), name) for r in dictionary.relations(db) for name in r.columns}
    present |= {(None, name) for _, name in present}
    gone = [
        (relation, row["column_name"])
        for row in db.execute("table util.column_description")
        for relation in row["only_in"]
        if (relation, row["column_name"]) not in present
    ]
    assert not gone, f"delete these from {FOLDER}"
    unused = [name for name in FIELDS if not FIELDS[name].label and (None, name) not in present]
    assert not unused, "delete these from app/core/fields.csv"


def test_a_name_can_mean_something_else_in_one_relation(db):
    assert "as imported" in comment(db, "input.konsumpcja", "p_load_mw")
    assert "after scaling" in comment(db, "output.energy_base", "p_load_mw")


def test_an_upgrade_rewords_the_glossarys_comments_and_keeps_a_columns_own(db):
    db.execute("update util.field set description = 'Reworded.'")
    db.execute("comment on column output.run.findings is 'Its own.'")
    db.execute("comment on column output.run.site is 'Its own too.'")
    apply_again(db)
    assert comment(db, "output.run", "totals") == "Reworded."
    assert comment(db, "output.run", "site") == "Its own too."
    assert comment(db, "output.latest_run", "findings") == "Its own."


def test_a_users_own_objects_get_no_comment(db):
    db.execute("create view output.mine as select site, findings from output.run")
    apply_again(db)
    mine = next(each for each in dictionary.relations(db) if each.name == "mine")
    assert (mine.description, mine.columns) == (None, {"site": None, "findings": None})


def test_a_forms_column_is_described_by_its_parameters_meaning(db):
    comments = {str(each): each.columns for each in dictionary.relations(db)}
    for row in db.execute("select form, name, meaning from params.parameter"):
        assert comments[f"params.{row['form']}"][row["name"]] == row["meaning"], (
            f"a migration that rewords {row['name']} must also comment on its column"
        )


def test_the_data_dictionary_is_current(db):
    assert dictionary.PAGE.read_text("utf-8") == dictionary.page(db), "python -m docs.dictionary"
