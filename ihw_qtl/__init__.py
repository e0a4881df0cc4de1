"""QTL studies with Independent Hypothesis Weighting."""

from ihw_qtl.version import __version__

__all__ = ["__version__"]
