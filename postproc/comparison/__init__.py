"""How do the results compare with measurements and published laws?"""

from .scores import compare, compare_surfaces, reference_curves

__all__ = ["compare", "compare_surfaces", "reference_curves"]
