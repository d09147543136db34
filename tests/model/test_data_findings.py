import pytest

from etl.messages import Message
from tests.support import put_series, put_site

RAMP = [1 + hour / 1000 for hour in range(240)]


def pv_at(hour):
    return [0.5 * (h % 24 == hour) for h in range(240)]


@pytest.mark.parametrize(
    ("load", "pv", "code", "sentence"),
    [
        (
            [*RAMP[:5], None, *RAMP[6:]],
            None,
            "data_interpolated",
            "05:00 to 2024-01-08 06:00 (1 h)",
        ),
        ([*RAMP[:5], *[None] * 30, *RAMP[35:]], None, "data_gap", "09 11:00 (30 h)."),
        ([2] * 30 + RAMP[30:], None, "data_stuck", "The load stands at 2 from"),
        ([*RAMP[:-1], 50.5], None, "load_spike", "jumps to 50.5 MW at 2024-01-17 23:00."),
        (RAMP, [None, *pv_at(11)[1:]], "data_held", "The pv_pp profile has no values"),
        (RAMP, [0] * 11 + [2] + pv_at(11)[12:], "generation_spike", "2 MW for each MW installed"),
        (RAMP, pv_at(15), "pv_peaks_late", "minutes after solar noon"),
        (RAMP, pv_at(7), "pv_peaks_early", "minutes before solar noon"),
    ],
    ids=range(8),
)
def test_each_finding_is_a_coded_message(db, load, pv, code, sentence):
    put_site(db, load, prices=RAMP)
    put_series(db, "pv_pp", pv or [])
    [row] = db.execute(
        "select util.warn_data_quality('default', params.defaults(), null) as record"
    )
    found = Message.from_record(row["record"])
    assert (found.code, sentence in found) == (code, True)
    assert found == found.template.format_map(found.values)
    assert db.execute("select message from output.data_quality").fetchall() == [{"message": found}]
