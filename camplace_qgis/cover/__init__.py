"""Choose candidates that cover targets. This package knows a sparse matrix, and no geometry."""

from .optimiser import Optimiser, Selection
from .problem import Packing, Problem

__all__ = ["Optimiser", "Packing", "Problem", "Selection"]
