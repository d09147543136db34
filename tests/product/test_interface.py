from tests.product import replies
from tests.product.interface import current, recorded


def test_nothing_that_was_released_is_gone_or_changed(db):
    assert sorted(line for line in recorded() - current(db) if not line.startswith("json ")) == []


def test_no_key_of_a_reply_is_gone(database_url, tmp_path):
    keys = {line for line in recorded() if line.startswith("json ")}
    assert len(keys) > 1000
    assert sorted(keys - replies.current(tmp_path)) == []


def test_all_that_is_public_is_recorded(db):
    assert sorted(current(db) - recorded()) == [], "python -m tests.product.interface"
