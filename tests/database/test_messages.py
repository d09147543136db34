"""A message is the same in SQL and in Python, and survives being stored."""

import json
import pickle

import pytest
from psycopg.types.json import Jsonb

from app.db import scalar
from etl import messages
from etl.messages import Message

INNER = Message("inner", "{text}", text="{a} 'b' %s")


@pytest.mark.parametrize(
    ("template", "values"),
    [
        ("{a:,.0f} and {b:,.4f}", {"a": -1234567.6, "b": 1234.56789}),
        ("{a:,} kW, {b:.1f}%, {c}", {"a": 1378.5, "b": 1e-7, "c": 12000}),
        ("[{nothing}] {years} {inner}.", {"nothing": None, "years": [5, 10], "inner": INNER}),
    ],
)
def test_sql_makes_the_record_that_python_does(db, template, values):
    record = Message("code", template, **values).record
    query = "select util.message('code', %s, %s)"
    assert scalar(db, query, [template, Jsonb(record["values"])]) == record


def test_a_result_keeps_its_messages_through_json():
    said = messages.joined(Message("first", "{count:,} steps.", count=1000), INNER)
    result = {"rows": [{"text": "plain", **messages.reply([said])}]}
    back = messages.unpacked(json.loads(json.dumps(messages.packed(result))))
    assert back == result
    assert back["rows"][0]["warnings"][0].record == said.record
    assert pickle.loads(pickle.dumps(said)).record == said.record
