"""A scanned foam as a structure. Light to import."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ...physics.files import read_json
from ...physics.morphology import Morphology
from ..meshing.fixed_sample import FixedSample
from ..meshing.settings import MeshSettings
from ..structure import MeshInfo
from .options import AXES, Reading, Segmenting

if TYPE_CHECKING:
    from ..network import Network
    from .procedure import Analysis
    from .read import OpenScan


@dataclass(frozen=True)
class Scan(FixedSample):
    # The content of `sources()` decides the result; where it lies does not.
    path: Path = field(compare=False)
    # None: from a SkyScan log or the header.
    voxel_m: float | None = None
    reading: Reading = field(default_factory=Reading)
    segmenting: Segmenting = field(default_factory=Segmenting)
    meshing: MeshSettings = field(default_factory=MeshSettings)
    # Raise it when the results or warnings of scans change, so that stored ones are redone.
    revision: int = 1

    def check(self) -> None:
        self._open()

    def sources(self) -> list[Path]:
        """Every file whose content decides the result; slices come in their order."""
        return self._open().volume.sources

    def nominal_morphology(self) -> Morphology | None:
        return None

    def estimate_cells(self, level: int) -> int:
        shape, voxel_m, porosity, Sv_m2_m3 = self._outline
        grid = self.meshing.scan_grid(shape, voxel_m, porosity, Sv_m2_m3, level)
        return grid.estimate_cells(porosity, Sv_m2_m3)

    @property
    def voxel_count(self) -> int:
        along, height, width = self._outline[0]
        return along * height * width

    def morphology(self) -> Morphology:
        """Measure the scan, and write nothing."""
        return self._analyse().measurement.morphology

    def prepare(self, folder: Path) -> Morphology:
        from ..images.storage import save_voxels

        analysis = self._analyse()
        morphology = analysis.measurement.morphology
        assert morphology.voxel_m
        analysis.save(folder)
        save_voxels(folder, analysis.solid, morphology.voxel_m)
        return replace(morphology, periodic=self.meshing.periodic)

    def mesh(self, prepared: Path, level: int, folder: Path) -> MeshInfo:
        from .meshing import mesh_image

        return mesh_image(self.meshing, prepared, level, folder, _measured(prepared))

    def networks(self, prepared: Path, level: int, contrast: float) -> Iterator["Network"]:
        from .meshing import image_block

        return image_block(prepared, _measured(prepared), self.meshing.periodic).networks(
            level, contrast
        )

    def _open(self) -> "OpenScan":
        from .read import open_scan

        return open_scan(self.path, self.voxel_m, self.reading)

    def _sample(self) -> "OpenScan":
        from .locate import within_sample

        # A scan that repeats must stay whole.
        reading = (
            replace(self.reading, round_sample=False) if self.meshing.periodic else self.reading
        )
        return within_sample(self._open(), self.path, reading, self.segmenting.invert)

    @cached_property
    def _outline(self) -> tuple[tuple[int, int, int], float, float, float]:
        """Shape with the flow axis first, voxel size, and rough porosity and Sv."""
        from .locate import rough_porosity, rough_surface

        sample = self._sample()
        across = list(sample.shape)
        along = across.pop(AXES.index(self.reading.flow_axis))
        shape = (along, across[0], across[1])
        Sv_m2_m3 = rough_surface(sample, self.segmenting) / sample.voxel_m
        return shape, sample.voxel_m, rough_porosity(sample, self.segmenting), Sv_m2_m3

    def _analyse(self) -> "Analysis":
        from .procedure import analyse
        from .read import is_surface

        options = self.segmenting
        if options.fill_hollow_struts is None:
            options = replace(options, fill_hollow_struts=not is_surface(self.path))
        return analyse(self._sample(), self.path, AXES.index(self.reading.flow_axis), options)


def _measured(prepared: Path) -> Morphology:
    return Morphology(**read_json(prepared / "morphology.json"))
