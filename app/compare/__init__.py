"""Every strategy on one scenario, held against the optimum."""

from app.compare.comparison import compare, keep, stored

__all__ = ["compare", "keep", "stored"]
