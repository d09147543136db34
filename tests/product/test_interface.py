from tests.product.interface import current, recorded


def test_nothing_that_was_released_is_gone_or_changed(db):
    assert sorted(recorded() - current(db)) == []


def test_all_that_is_public_is_recorded(db):
    assert sorted(current(db) - recorded()) == [], "python -m tests.product.interface"
