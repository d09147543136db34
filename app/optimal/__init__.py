"""Optimal dispatch: HiGHS makes a schedule, and SQL replays and bills it."""
