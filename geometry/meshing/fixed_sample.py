"""The beds of a reactor, for a structure that comes from a file and so has one length."""

from dataclasses import replace
from typing import Any, Self

from .settings import MeshSettings


class FixedSample:
    """Gives a dataclass the three methods of `Structure` that build a bed."""

    meshing: MeshSettings

    def endless_bed(self) -> Self | None:
        return self if self.meshing.periodic else None

    def finite_bed(self: Any, length_m: float) -> Any:
        """Return the sample itself, between buffers."""
        return replace(self, meshing=replace(self.meshing, periodic=False))

    def coated(self, thickness_m: float) -> Self:
        """A scan or a drawing shows the carrier as it is used, with its coat."""
        return self
