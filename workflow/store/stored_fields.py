"""Finding the solved fields of a result folder, for `Results.fields` and `carriercfd export`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyvista as pv

from ...geometry.structure import MeshInfo
from ...physics.errors import InputError
from ...physics.files import read_json
from ...physics.walls import WallCondition, reaction, wall_condition
from ...postproc.fields.whole_domain import (
    add_flow,
    add_scalar,
    read_region,
    read_surface,
    unfolded,
)
from ...postproc.results.folder import load_results
from ...postproc.results.labels import STATUSES
from ...solver.openfoam.convert import region_files
from ...solver.openfoam.programs import FoamError
from ..jobs.job import STATE
from .manifest import read_manifest

_REGIONS = {"gas": "fluid", "fluid": "fluid", "solid": "solid"}


@dataclass(frozen=True)
class StoredFlow:
    """One structure at one speed and level, with every case that was solved on its flow."""

    root: Path
    structure: str
    velocity_m_s: float
    level: int
    density_kg_m3: float
    # The rows of cases.csv and mass_transfer.csv
    cases: dict[WallCondition, dict[Any, Any]]

    @property
    def title(self) -> str:
        return f"{self.structure} at {self.velocity_m_s:g} m/s"

    @property
    def has_failed(self) -> bool:
        return all(row["status"] == "failed" for row in self.cases.values())

    @property
    def doubts(self) -> list[str]:
        """A warning for each case that is not a plain result."""
        return [
            f"{self.title}, {wall.label}: {STATUSES[row['status']]}, so "
            + ("it is left out." if row["status"] == "failed" else "its field is not settled.")
            for wall, row in self.cases.items()
            if row["status"] != "converged"
        ]

    def read(self, region: str) -> pv.UnstructuredGrid:
        """Read the gas or the solid of the whole channel or sample, with its cell arrays."""
        if not (part := _REGIONS.get(region.lower())):
            raise InputError(f"There is no region {region!r}; give 'gas' or 'solid'.")
        if self.has_failed:
            raise InputError(f"{self.title} failed, so it has no fields.")
        solved = {w: row for w, row in self.cases.items() if row["status"] != "failed"}
        # Structure, level and speed, as the folders name them
        place = Path(*Path(next(iter(solved.values()))["folder"]).parts[1:-1])
        mesh = Path(*place.parts[:2])
        try:
            info = MeshInfo.from_stored(self._record("mesh", mesh)["info"])
            folder = self.root / "meshes" / mesh
            if part == "solid" and not any((folder / name).exists() for name in region_files(part)):
                # A transient case meshes no solid.
                return read_surface(self.root / "structures" / mesh.parent / "carrier.stl")
            grid = read_region(folder, info, part)
            if part == "fluid":
                time = self._solution("flow", place, "flow")
                monitors = self._record("flow", place).get("last", {})
                add_flow(grid, time, info, self.density_kg_m3, monitors)
            for wall in (wall for wall in solved if not wall.is_flow_only):
                add_scalar(grid, self._solution("heat", place / wall.name), wall, part)
        except FileNotFoundError as error:
            raise InputError(
                f"The fields of {self.title} are no longer in {self.root}: it has been pruned, or "
                "files were deleted. Run the study into a new folder to get them again."
            ) from error
        except FoamError as error:
            raise InputError(f"The {region} of {self.structure} cannot be read: {error}") from error
        return unfolded(grid, info.copies)

    def _record(self, stage: str, place: Path) -> dict[str, Any]:
        for path in (self.root / STATE / stage / place).glob("[0-9a-f]*.json"):
            return dict(read_json(path))
        raise FileNotFoundError(place)

    def _solution(self, stage: str, place: Path, case: str = "") -> Path:
        time = self.root / "cases" / place / case / str(self._record(stage, place)["iteration"])
        return time.resolve(strict=True)


def find_flows(
    root: Path, structure: str | None, velocity_m_s: float | None, level: int | None
) -> list[StoredFlow]:
    """List a folder's flows that match. None matches all; for the level, the finest of each."""
    results = load_results(root)
    # Until the tables are written again, they list the cases of an earlier study.
    if not (root / STATE / "tables" / f"{read_manifest(root).get('key')}.json").exists():
        raise InputError(f"The run in {root} has not reached its end. Finish it first.")
    reactions = results.table("mass_transfer")
    tables = [
        results.table("cases"),
        reactions.assign(heating=[reaction(k).name for k in reactions["rate_m_s"]]),
    ]
    rows = [row for table in tables for row in table.to_dict("records")]
    if not rows:
        raise InputError(f"{root} holds no fields, since its study solved no flow.")
    for column, wanted in (
        ("structure", structure),
        ("velocity_m_s", velocity_m_s),
        ("level", level),
    ):
        known = ", ".join(dict.fromkeys(_text(row[column]) for row in rows))
        rows = [row for row in rows if wanted is None or _text(row[column]) == _text(wanted)]
        if not rows:
            raise InputError(f"There is no such case: {column} is {wanted!r}; give one of {known}.")
    flows: dict[tuple[str, float], StoredFlow] = {}
    for row in sorted(rows, key=lambda row: -row["level"]):
        key = row["structure"], row["velocity_m_s"]
        new = StoredFlow(root, *key, row["level"], results.fluid.density_kg_m3, {})
        if (flow := flows.setdefault(key, new)).level == row["level"]:
            flow.cases[wall_condition(row["heating"])] = row
    return list(flows.values())


def _text(value: Any) -> str:
    """Speeds are told apart by six figures, as they are shown."""
    return value if isinstance(value, str) else f"{value:g}"
