"""Every strategy on one scenario, held against the optimum."""

from app.studies.compare.comparison import compare, keep, stored

__all__ = ["compare", "keep", "stored"]
