"""The compiled dispatch planner. docs/planner.md has its equations.

The modules with compiled code import numba, so import them only where a plan is needed.
"""
