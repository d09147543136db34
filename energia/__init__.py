"""energia for notebooks. These names are public, and stay.

import energia

answer = energia.advise(energia.Study(load="meter.csv", tariff="pge_b23", contracted_kw=400))
answer.ladder
"""

from dataclasses import dataclass, field
from typing import cast

import pandas as pd

from app import __version__, db
from app.core import language
from app.core.files import check_outputs
from app.model.runs import steps
from app.model.scenarios import Scenario
from app.report import write
from app.studies.advice import whole
from app.studies.advice.declaration import Advice, AdvisedInvestment, Fact
from app.studies.advice.study import Study
from etl.errors import InputError

__all__ = ["Answer", "InputError", "Study", "__version__", "advise"]


@dataclass(frozen=True, eq=False)
class Answer:
    """What `advise` returns.

    sentences    The answer in words, in the study's language. The decision comes first.
    investment   What is to be bought, or None.
    ladder       A row for each measure.
    cash_flow    A row for each year of the investment. It is empty if nothing is bought.
    steps        A row for each step of the recommended run.
    result       All that `energia advise --json` prints.
    """

    sentences: list[str]
    warnings: list[str]
    free_savings_pln: float
    investment: AdvisedInvestment | None = field(repr=False)
    facts: list[Fact] = field(repr=False)
    ladder: pd.DataFrame = field(repr=False)
    cash_flow: pd.DataFrame = field(repr=False)
    steps: pd.DataFrame = field(repr=False)
    result: Advice = field(repr=False)


def advise(study: Study) -> Answer:
    """Return the advice for a study, and store it as the command does: all of it or none.

    Bad input raises InputError, whose `causes` each have a `code` and a `field`.
    """
    with language.using(study.lang or language.current()):
        check_outputs({".html": study.report, ".xlsx": study.xlsx}, study.input_paths)
        request, given, url = study.request(), study.intake(), db.database_url()
        with db.connect(url) as connection:
            found, imported = whole.advise(
                connection, given, request, url, study.connections, is_whole=bool(study.load)
            )
            result, chosen = cast(Advice, found), found["recommended"]
            write(connection, Scenario(study.site, chosen["scenario"]), study.report, study.xlsx)
            flows = pd.DataFrame(steps.rows(connection, chosen["run_id"]))
        investment = result["investment"]
        return Answer(
            [str(language.said(each)) for each in result["answer"]],
            [str(language.said(each)) for each in (*result["warnings"], *imported.warnings)],
            result["free"]["annual_savings_pln"],
            investment,
            result["facts"],
            pd.DataFrame(result["ladder"]),
            pd.DataFrame(investment["cash_flow"] if investment else []),
            flows.assign(ts_utc=pd.to_datetime(flows["ts_utc"], utc=True)),
            result,
        )
