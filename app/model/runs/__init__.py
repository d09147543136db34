"""Computing a scenario, and reading a stored run."""

from app.model.runs.stored import latest_run_id, run_scenario, summary

__all__ = ["latest_run_id", "run_scenario", "summary"]
