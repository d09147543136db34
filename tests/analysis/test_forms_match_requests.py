"""A study's form refuses what its job would refuse, and takes what the job would take."""

import base64
import json
import random
from functools import cache

import pytest

from app import studies
from app.db import scalar, translated_errors
from app.studies.advice.request import AdviceRequest, Offer
from app.studies.request import LIMITS
from etl.errors import InputError
from tests.analysis.sites import put_days

DRAWS = 400
_BOUNDS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum")


def edges(schema):
    """Return a field's bounds, and a number on either side of each."""
    if isinstance(schema, list):
        return [edge for each in schema for edge in edges(each)]
    if not isinstance(schema, dict):
        return []
    own = [schema[key] for key in _BOUNDS if key in schema]
    near = [round(x + side * (abs(x) / 2 or 1), 6) for x in own for side in (-1, 0, 1)]
    return near + edges(list(schema.values()))


@cache
def numbers_for(model, name):
    return [2, 7.5, 50, *edges(model.model_json_schema()["properties"][name])]


def number(draw, model, name):
    return draw.choice(numbers_for(model, name))


def some(draw, fields, share=0.4):
    return {name: value for name, value in fields.items() if draw.random() < share}


def with_constraints(draw, request):
    """Return the form's fields and the request, with the same constraints added to both."""
    limits = some(draw, {n: draw.choice([-2e12, -1, 0, 100, 101, 1e12, 2e12]) for n in LIMITS}, 0.1)
    listed = [{"constraint_type": name, "value": value} for name, value in limits.items()]
    return request | limits, request | {"constraints": listed}


def sizing(draw, model):
    options = model.options()
    fields = {n: number(draw, model, n) for n in ("min_power_kw", "max_power_kw", "peak_limit_kw")}
    fields |= {n: draw.choice([*options[n].choices, "other"]) for n in ("method", "objective")}
    odd = [number(draw, model, "durations_h") for _ in range(draw.randint(1, 2))]
    fields["durations_h"] = draw.choice([odd, odd, [2, 2], [*range(1, 9)], [*range(1, 10)]])
    form, request = with_constraints(draw, some(draw, fields))
    if "durations_h" in form:
        form["durations_h"] = ",".join(map(str, form["durations_h"]))
    return form, request


def sensitivity(draw, model):
    request = some(draw, {"change_pct": number(draw, model, "change_pct")}, 0.9)
    return request, request


def risk(draw, model):
    def span():
        ends = draw.choices(["1990", "1991", "2020", "2023", "2059", "2060", "23", ""], k=3)
        return draw.choice(["-", " - "]).join(ends[: draw.choice([1, 1, 2, 2, 3])])

    years = ",".join(span() for _ in range(draw.randint(1, 2))) or "none"
    fields = {"years": years, "seed": number(draw, model, "seed")}
    request = some(draw, fields | {"quick": draw.choice(["true", "false", "maybe"])}, 0.6)
    return request, request


def advice(draw, model):
    fields = {"pv_max_kwp": number(draw, model, "pv_max_kwp"), "fetch_prices": "true"}
    more = {name: number(draw, model, name) for name in ("connection_kw", "export_kw", "pv_kwp")}
    more["units"] = draw.choice(["0", "2", "10000", "10001", "1.5", "-1"])
    more["controller"] = draw.choice(["timer", "timer", "greedy"])
    more["variant"] = draw.choice(["Wariant", "ż" * 80, "x" * 81, "a\nb"])
    form, request = with_constraints(draw, some(draw, fields) | some(draw, more, 0.15))
    numbers = ("power_kw", "energy_kwh", "price_pln", "fixed_cost_pln")
    offer = some(draw, {name: number(draw, Offer, name) for name in numbers}, 0.95)
    offer["name"] = draw.choice(["Szafa", "Szafa", "ż" * 80, "x" * 81, "a\nb", "a\x7f"])
    if draw.random() < 0.7:
        form["offer"], request["batteries"] = offer, [offer]
    elif draw.random() < 0.5:
        form["cabinet"] = request["offer"] = draw.choice(["100/215", "2.5/5", "0/5", "100", "a/b"])
    return form, request


def parsed(model, request):
    try:
        found = model.parse(request)
        if isinstance(found, AdviceRequest):
            found.chosen_offer()
    except InputError:
        return None
    return found


@pytest.mark.parametrize("cases", [sizing, sensitivity, risk, advice])
def test_a_form_queues_exactly_the_requests_that_its_study_takes(db, cases):
    put_days(db)
    kind, draw, taken = cases.__name__, random.Random(1), 0
    model = studies.declared()[kind].request
    for _ in range(DRAWS):
        form, request = cases(draw, model)
        payload = json.dumps(form | {"site": "default", "scenario": "default"}).encode()
        try:
            with translated_errors(), db.transaction(force_rollback=True):
                scalar(db, f"select params.submit_{kind}(%s)", [base64.b64encode(payload).decode()])
                queued = scalar(
                    db, "select arguments from output.recalc_queue where kind = %s", [kind]
                )
        except InputError:
            assert parsed(model, request) is None, form
        else:
            assert model.parse(queued) == parsed(model, request), form
            taken += 1
    assert 0.05 * DRAWS < taken < 0.95 * DRAWS
