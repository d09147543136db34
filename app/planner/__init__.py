"""The compiled dispatch planner. docs/planner.md has its equations.

Importing a module of this package imports numba, so do that only where a plan is needed.
"""
