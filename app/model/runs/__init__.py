"""Computing a scenario, and reading a stored run."""

from app.model.runs.stored import latest_run_id, summary
from app.model.runs.storing import run_scenario

__all__ = ["latest_run_id", "run_scenario", "summary"]
