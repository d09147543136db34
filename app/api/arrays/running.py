"""An analysis from request to reply: its turn, its time, its model and its audit."""

import threading
import time
from collections.abc import AsyncIterator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

import anyio
from fastapi import Depends, HTTPException

from app import db
from app.api.arrays import parameters
from app.api.arrays.site import Pv, SiteRequest
from app.api.arrays.timeline import Timeline
from app.api.dependencies import DatabaseUrl
from app.api.errors import at_field
from app.core.progress import listening
from app.core.wording import size_value
from app.model import evaluator
from app.model.evaluator import Model, facts
from app.studies.sizing.declaration import Sizing, SizingRequest
from etl.errors import OperationError, Refusal
from etl.messages import Message, reply

MAX_AT_ONCE = 4
MAX_WAIT_S = 60
TIME_LIMIT_S = 120
MAX_CANDIDATE_STEPS = 2_000_000
CONNECTIONS = 2
SHORT_DAYS = 90  # below this the charge at the start is a noticeable part of the savings

_turns = threading.BoundedSemaphore(MAX_AT_ONCE)


async def _in_turn(url: DatabaseUrl) -> AsyncIterator[str]:
    """Waiting holds neither a thread nor a connection, so the other routes go on answering."""
    give_up = time.monotonic() + MAX_WAIT_S
    while not _turns.acquire(blocking=False):
        if time.monotonic() > give_up:
            busy = f"{MAX_AT_ONCE} analyses are running, which is the most. Try again."
            raise HTTPException(429, busy, {"Retry-After": "10"})
        await anyio.sleep(0.05)
    try:
        yield url
    finally:
        _turns.release()


UrlInTurn = Annotated[str, Depends(_in_turn, scope="function")]


@dataclass(frozen=True)
class Analysis:
    request: SiteRequest
    when: Timeline
    pv: Pv | None
    model: Model
    deadline: float

    def check_time(self, _doing: str = "", _share: float | None = None) -> None:
        """Refuse once the time is up. As a listener, it ends a search between two simulations."""
        if time.monotonic() > self.deadline:
            raise at_field(
                "body",
                "out_of_time",
                "The analysis needs more than the {seconds} s that a request may "
                "take. Send fewer steps or candidates, or store the site and use the command line.",
                seconds=TIME_LIMIT_S,
            )

    def size(self, asked: SizingRequest) -> Sizing:
        from app.studies.sizing.study import size

        candidates = asked.power_steps * len(asked.durations)
        if asked.method in (None, "grid") and candidates * self.when.steps > MAX_CANDIDATE_STEPS:
            raise Refusal(
                "too_many_candidates",
                "On {steps:,} steps, power_steps × durations_h may be at most {most} candidates; "
                "got {count}.",
                "power_steps",
                steps=self.when.steps,
                most=MAX_CANDIDATE_STEPS // self.when.steps,
                count=candidates,
            )
        return size(self.model, asked)

    def reply(self, figures: Mapping[str, Any], *warnings: Iterable[str]) -> dict[str, Any]:
        """`figures` with every warning, its own among them, and the audit."""
        p, pv, minutes = self.model.parameters, self.pv, self.when.step_minutes
        groups = [self.when.warnings, self.request.remarks(p), pv.warnings if pv else []]
        groups += [figures.get("warnings", []), *warnings]
        source_minutes = (pv and pv.source_minutes) or minutes
        return {
            **figures,
            **reply(dict.fromkeys(text for group in groups for text in group)),
            "info": {
                "audit": {
                    "engine_version": facts.engine_version(self.model),
                    "profile_unit": self.request.profile_unit,
                    "interval_minutes": minutes,
                    "resampling_method": "none" if source_minutes == minutes else "repeated",
                    "source_interval_minutes": source_minutes,
                },
                "start_utc": self.when.start,
                "steps": self.when.steps,
                "changed_parameters": facts.changed_parameters(self.model),
            },
        }

    def free_charge(self) -> list[Message]:
        p = self.model.parameters
        if self.when.days >= SHORT_DAYS or (p["soc_initial"] or 0) <= p["soc_min"]:
            return []
        return [
            Message(
                "free_initial_charge",
                "The battery starts {share_pct}% charged at no cost. Scaling so short a period to "
                "a year repeats that gift and overstates the savings: send a longer period, or set "
                "soc_initial to {soc_min}.",
                share_pct=size_value(100 * p["soc_initial"]),
                soc_min=size_value(p["soc_min"]),
            )
        ]


@contextmanager
def analysis(url: str, request: SiteRequest) -> Iterator[Analysis]:
    deadline = time.monotonic() + TIME_LIMIT_S
    when, settings = request.timeline(), list(request.settings())
    pv = request.pv(when)
    series = request.series(when, pv)
    fields = {name: setting.field for setting in settings for name in setting.values}
    fields |= {name: f"parameters.{name}" for name in request.parameters} | request.option_fields()
    with (
        db.connect(url) as connection,
        parameters.in_the_requests_words(connection, fields, request.LOAD),
    ):
        changes = parameters.resolve(connection, settings, request.parameters)
        if pv and pv.capacity_kwp:
            changes["moc_pv_pp"] = parameters.mw(pv.capacity_kwp)
        elif changes.get("capex_pv_per_kwp"):
            raise at_field(
                "parameters.capex_pv_per_kwp",
                "capex_needs_pv",
                "It needs PV and its pv_capacity_kwp.",
            )
        with evaluator.of_arrays(connection, series, changes, url, CONNECTIONS) as model:
            request.check(model.parameters)
            site = Analysis(request, when, pv, model, deadline)
            try:
                with listening(site.check_time):
                    yield site
            except OperationError:
                site.check_time()  # a solver that ran out of time is no fault of the service
                raise
        connection.rollback()
