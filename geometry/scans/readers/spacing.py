"""The voxel size that one header or log states, and how far it can be believed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

METRES = {
    **dict.fromkeys(("m", "meter", "metre"), 1.0),
    **dict.fromkeys(("cm", "centimeter", "centimetre"), 1e-2),
    **dict.fromkeys(("mm", "millimeter", "millimetre"), 1e-3),
    **dict.fromkeys(("um", "µm", "μm", "\\u00b5m", "micron", "micrometer", "micrometre"), 1e-6),
    **dict.fromkeys(("nm", "nanometer", "nanometre"), 1e-9),
}
# A wrong unit is a factor of 1,000, so voxels outside these ranges likely have one.
POSSIBLE_M = (1e-7, 1e-2)
_USUAL_M = (5e-7, 1e-3)
_FLATTEST = 10


@dataclass(frozen=True)
class Spacing:
    """A stated voxel size, with its source and any doubt about it."""

    source: str
    # z, y, x. None if it cannot be believed; `doubt` then says why.
    edges_m: tuple[float, ...] | None = None
    doubt: str = ""
    # The edges over the one along x, which a header tells even without a unit.
    aspect: tuple[float, ...] | None = None
    # Good enough to question another source, but not to be used alone.
    is_hint: bool = False

    @classmethod
    def stated(cls, source: str, edges: Sequence[float], units: Sequence[str]) -> "Spacing":
        if len(edges) != 3 or not all(0 < edge < math.inf for edge in edges[1:]):
            return cls(source, doubt="gives no spacing for some axis")
        factors = [METRES.get(unit.strip().lower().removesuffix("s"), 0) for unit in units]
        metric = len(factors) == 3 and all(factors[1:])
        z, y, x = (edge * (factors[n] if metric else 1) for n, edge in enumerate(edges))
        # Programs leave the depth at 1 when only the pixel is calibrated.
        deep = 0 < z < math.inf and (edges[0] != 1 or 0.2 <= edges[2] <= 1)
        z = z if deep else x
        if max(z, y, x) > _FLATTEST * min(z, y, x):
            sides = " × ".join(f"{edge:g}" for edge in edges)
            return cls(source, doubt=f"gives {sides} (z, y, x), which is no scanner's voxel")
        if all(edge == 1 for edge in edges) and x >= 1e-3:
            return cls(source, doubt="gives a spacing of 1, which programs write by default")
        unsure = cls(source, aspect=(z / x, y / x, 1) if deep else None)
        if not metric:
            return replace(unsure, doubt=f"gives a spacing of {edges[2]:g} with no metric unit")
        size = f"gives {edges[2]:g} {units[2].strip()}"
        if not POSSIBLE_M[0] <= x <= POSSIBLE_M[1]:
            return replace(unsure, doubt=f"{size}, which is no scanner's voxel; its unit is wrong")
        doubt = "" if deep else "gives no distance between slices; cubes were taken"
        if not _USUAL_M[0] <= x <= _USUAL_M[1]:
            doubt = f"{size}, an unusual voxel whose unit may be wrong"
        return replace(unsure, edges_m=(z, y, x), doubt=doubt)

    @classmethod
    def unitless(cls, source: str, edges: Sequence[float], unit: str | None = None) -> "Spacing":
        """Read the spacing of a format that may state no unit, and then usually means mm."""
        spacing = cls.stated(source, edges, [unit or "mm"] * 3)
        if unit or not spacing.aspect:
            return spacing
        if not _USUAL_M[0] <= edges[2] * 1e-3 < _USUAL_M[1]:
            doubt = f"gives a spacing of {edges[2]:g} with no unit"
            return replace(spacing, edges_m=None, doubt=doubt)
        return replace(spacing, doubt="states no unit; the usual mm was taken")

    @classmethod
    def printed(cls, source: str, dpi: float) -> "Spacing | None":
        """A picture's resolution. Some scanners put their pixel there, but most is for print."""
        if not dpi > 3:
            return None
        if dpi < 310 or any(abs(math.remainder(dpi, usual)) < 0.1 for usual in (50, 72, 96)):
            return cls(source, doubt="gives only a print resolution")
        doubt = f"gives {25400 / dpi:g} µm, but only as a print resolution"
        return cls(source, (0.0254 / dpi,) * 3, doubt, is_hint=True)
