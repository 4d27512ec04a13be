"""Following the whole channel in time with pimpleFoam, until its averages have settled.

Time passes in runs that are the same on every run, so a case that is interrupted, or given
more periods, ends with the same numbers as one that ran through.
"""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ....geometry.structure import MeshInfo
from ....physics.files import atomic, read_json, write_json
from ....physics.walls import FLUX, ISOTHERMAL
from ...iteration.steady import Series
from ...openfoam.case import (
    Parameters,
    copy_templates,
    link_mesh,
    remove_written,
    set_aside,
    time_folders,
    write_parameters,
)
from ...openfoam.convert import poly_mesh
from ...openfoam.fields import read_cells, require_whole, write_cells
from ...openfoam.programs import Diverged, FoamError, run_program
from ..flow import flow_problem, pressure_drops
from ..heat import heat_problem
from ..loads import HeatLoad
from .mesh import Images, sector_of
from .start import disturbance, solve_steady
from .statistics import uncertainty, why_unsettled

SOLVER = "pimpleFoam"
PERIODS_PER_RUN = 2
_FEWEST_WINDOW_RUNS = 4
_SECTOR_PERIODS = 12
# On the wake width and w0/ε. It only sets the time step.
_STROUHAL = 0.2
# Probes lie this many wake widths behind the wall, and these fractions of the way to the corner.
_PROBES_BEHIND, _PROBES_ALONG = (1.0, 2.5), (0.0, 0.6)

_SOLVED = ("U", "p", "phi", "Tflux", "Ttemperature")
_STATE = (*_SOLVED, "U_0", "phi_0", "Tflux_0", "Ttemperature_0")
_MEANS = tuple(f"{name}Mean" for name in _SOLVED)
_PROBED = "wake.npy"
_MONITOR = re.compile(r"\s+\w+\((\w*)\) of (\w+) = \(?(?:\S+ \S+ )?([^\s()]+)\)?$")


@dataclass(frozen=True)
class Transient:
    mesh_folder: Path
    info: MeshInfo
    # The flux and the temperature heating, which are both carried along.
    loads: tuple[HeatLoad, ...]
    wake_width_m: float
    porosity: float
    steps_per_period: int
    # As a fraction of the superficial velocity.
    disturbance: float
    outer_correctors: int = 2

    @property
    def velocity_m_s(self) -> float:
        return self.loads[0].velocity_m_s

    @property
    def step_s(self) -> float:
        """From an estimate of the shedding period; rounded, since it names the time folders."""
        period = self.wake_width_m * self.porosity / (_STROUHAL * self.velocity_m_s)
        return float(f"{period / self.steps_per_period:.2g}")

    @property
    def steps_per_run(self) -> int:
        return PERIODS_PER_RUN * self.steps_per_period

    def time_name(self, runs: int) -> str:
        return f"{runs * self.steps_per_run * self.step_s:.10g}"


@dataclass(frozen=True)
class History:
    """Series with one value a step, of which those from `first` on are averaged."""

    monitors: Series
    # "dp_Pa", "dp_static_Pa", and for each heating the quantity that stands for its Nu.
    quantities: dict[str, Series]
    # Cross-flow over w0 [step, image, probe, x or y], as it would be in the sector.
    cross_flow: np.ndarray
    first: int
    # The time folders whose mean fields cover those steps.
    window: list[Path]
    cpu_s: float
    # Why the means have not settled; empty if they have.
    unsettled: str = ""

    @property
    def asymmetry(self) -> np.ndarray:
        """How far the images differ from each other: zero in any flow that a sector can hold."""
        apart = self.cross_flow - self.cross_flow.mean(axis=1, keepdims=True)
        return np.asarray(np.sqrt((apart**2).sum(axis=3).mean(axis=(1, 2))))

    def averaged(self, series: np.ndarray) -> np.ndarray:
        return series[self.first :]

    def uncertainty(self, part: str) -> float:
        """Of Δp for "flow", or of a heating's Nu, as a fraction."""
        return uncertainty(self.averaged(next(iter(self.quantities[part].values()))))


def follow_sector(folder: Path, run: Transient, key: str) -> History:
    """Follow the sector in time from its steady flow, as if the wake stayed symmetric."""
    mesh_folder, info = sector_of(run.mesh_folder)
    sector = replace(run, mesh_folder=mesh_folder, info=info, disturbance=0.0)
    case, images = folder / "sector", Images.read(run.mesh_folder).sector_alone()
    start: dict[str, Path] = {}
    if not _resume(case, sector, key):
        start = solve_steady(folder / "steady", mesh_folder, info, run.loads, key)
    return _follow(case, sector, images, start, key, 0.0, _SECTOR_PERIODS)


def follow_whole(
    folder: Path, run: Transient, sector: History, key: str, tolerance: float, max_periods: int
) -> History:
    """Follow the whole channel in time, from the end of the sector's run. Raises FoamError."""
    start = {name: sector.window[-1] / name for name in _SOLVED if name != "phi"}
    images = Images.read(run.mesh_folder)
    return _follow(folder / "whole", run, images, start, key, tolerance, max_periods)


def _follow(
    case: Path,
    run: Transient,
    images: Images,
    start: dict[str, Path],
    key: str,
    tolerance: float,
    max_periods: int,
) -> History:
    """Run on from what `case` holds under the same `key`, or else from the files in `start`."""
    parameters = _parameters(run, images)
    runs = _resume(case, run, key)
    if not runs:
        _start(case, run, images, start)
    # A copy of the results may have lost its links.
    link_mesh(poly_mesh(run.mesh_folder, "fluid"), case / "constant")
    for count in range(1, math.ceil(max_periods / PERIODS_PER_RUN) + 1):
        if count > len(runs):
            runs.append(_run_once(case, run, parameters, count))
            write_json(case / "stretches.json", {"format": 1, "key": key, "stretches": runs})
            _set_run(case, run, parameters, count + 1)
            for name in _STATE if count > 1 else ():
                (case / run.time_name(count - 1) / name).unlink(missing_ok=True)
        history = _history(case, run, images, runs[:count], tolerance)
        if not history.unsettled:
            break
    return history


def _resume(case: Path, run: Transient, key: str) -> list[dict[str, Any]]:
    path = case / "stretches.json"
    stored = read_json(path) if path.exists() else {}
    runs: list[dict[str, Any]] = stored["stretches"] if stored.get("key") == key else []
    folders = [case / run.time_name(n + 1) for n in range(len(runs))]
    needed = [folder / name for folder in folders for name in (*_MEANS, _PROBED)]
    needed += [folder / name for folder in folders[-1:] for name in _STATE]
    return runs if all(path.exists() for path in needed) else []


def clear_runs(case: Path) -> None:
    """Remove the fields that were solved here. Time folders from a run by hand stay."""
    (case / "stretches.json").unlink(missing_ok=True)
    for folder in time_folders(case):
        if folder.name == "0" or (folder / _PROBED).exists():
            remove_written(folder, also=frozenset({*_STATE, *_MEANS, _PROBED}))
    remove_written(case / "postProcessing")


def _start(case: Path, run: Transient, images: Images, start: dict[str, Path]) -> None:
    clear_runs(case)
    (case / f"log.{SOLVER}").unlink(missing_ok=True)
    for folder in time_folders(case):
        set_aside(folder)
    copy_templates(case, "flow", "transient")
    kick = disturbance(images.centres, run.info.length_m, run.wake_width_m)
    for name, path in start.items():
        values = images.mirrored(read_cells(path))
        if name == "U":
            values += run.disturbance * run.velocity_m_s * kick
        write_cells(case / "0" / name, values)


def _parameters(run: Transient, images: Images) -> Parameters:
    mesh = (run.mesh_folder, run.info)
    heat = {load.wall.name: heat_problem(*mesh, Path(), load).parameters for load in run.loads}
    points = " ".join(f"({x:.9g} {y:.9g} {z:.9g})" for x, y, z in _probe_points(run, images))
    return {
        **flow_problem(*mesh, run.velocity_m_s, run.loads[0].fluid, None).parameters,
        **heat[FLUX.name],
        "wallTemperature": heat[ISOTHERMAL.name]["wallTemperature"],
        "timeStep": run.step_s,
        "writeEvery": run.steps_per_run,
        "outerCorrectors": run.outer_correctors,
        "probePoints": f"({points})",
    }


def _probe_points(run: Transient, images: Images) -> np.ndarray:
    """Cell centres just inside the wall's mid-plane, and all their images."""
    corner_x, apothem = run.info.outline_m[0]
    width, sector = run.wake_width_m, images.centres[images.cells[0]]
    places = [
        (along * corner_x, apothem - 0.1 * width, run.info.length_m + behind * width)
        for behind in _PROBES_BEHIND
        for along in _PROBES_ALONG
    ]
    nearest = [np.linalg.norm(sector - place, axis=1).argmin() for place in places]
    return np.asarray(images.centres[images.cells[:, nearest].ravel()])


def _set_run(case: Path, run: Transient, parameters: Parameters, count: int) -> None:
    span = {"firstTime": run.time_name(count - 1), "lastTime": run.time_name(count)}
    write_parameters(case, {**parameters, **span})


def _run_once(case: Path, run: Transient, parameters: Parameters, count: int) -> dict[str, Any]:
    _set_run(case, run, parameters, count)
    probes = case / "postProcessing" / "wake" / run.time_name(count - 1) / "U"
    probes.unlink(missing_ok=True)
    try:
        done = run_program([SOLVER], case)
    except Diverged as error:
        raise FoamError(f"{error}; raise steps_per_period", error.log, error.cpu_s) from error
    require_whole(case / run.time_name(count), _STATE + _MEANS)
    monitors: dict[str, list[float]] = {}
    for found in filter(None, map(_MONITOR.match, done.lines)):
        place = found[1] if found[1] in ("inlet", "outlet", "wall") else "volume"
        monitors.setdefault(f"{place}.{found[2]}", []).append(float(found[3]))
    # Each step reports the total force and then the total moment.
    totals = [line for line in done.lines if line.lstrip().startswith("Total ")][::2]
    monitors["wall.drag"] = [float(line.split()[-1].rstrip(")")) for line in totals]
    velocities = np.loadtxt(probes.read_text().replace("(", " ").replace(")", " ").splitlines())
    if {len(velocities), *map(len, monitors.values())} != {run.steps_per_run}:
        raise FoamError("the solver's log lacks its monitor lines", case / f"log.{SOLVER}")
    with atomic(case / run.time_name(count) / _PROBED) as partial:
        np.save(partial, velocities[:, 1:])
    return {"cpu_s": done.cpu_s, "monitors": monitors}


def _rate(series: np.ndarray, step_s: float) -> np.ndarray:
    """By the solver's own second-order backward difference."""
    rate = (1.5 * series[2:] - 2 * series[1:-1] + 0.5 * series[:-2]) / step_s
    return np.pad(rate, (2, 0), mode="edge")


def _history(
    case: Path, run: Transient, images: Images, runs: list[dict[str, Any]], tolerance: float
) -> History:
    """The window is the second half of the run; the first is left to the start."""
    count, skipped = len(runs), len(runs) // 2
    folders = [case / run.time_name(n + 1) for n in range(count)]
    monitors = {
        name: np.concatenate([each["monitors"][name] for each in runs])
        for name in runs[0]["monitors"]
    }
    # What the gas stores has left the wall too, so it counts as carried out. It averages to
    # nothing in the long run; without it, each vortex at the outlet would swamp a short mean.
    flow_rate = run.velocity_m_s * run.info.frontal_area_m2
    for name, scale in (("U", 1.0), ("Tflux", flow_rate), ("Ttemperature", flow_rate)):
        monitors[f"outlet.{name}"] += _rate(monitors[f"volume.{name}"], run.step_s) / scale
    mesh = (run.mesh_folder, run.info)
    quantities = {"flow": pressure_drops(monitors, run.info, run.velocity_m_s, run.loads[0].fluid)}
    for load in run.loads:
        name = f"T{load.wall.name}"
        own = {f"{patch}.T": monitors[f"{patch}.{name}"] for patch in ("wall", "outlet")}
        quantities[load.wall.name] = heat_problem(*mesh, Path(), load).quantities(own)
    probed = np.concatenate([np.load(folder / _PROBED) for folder in folders])
    probed = images.turned_back(probed.reshape(len(probed), len(images.matrices), -1, 3))
    history = History(
        monitors,
        quantities,
        probed[..., :2] / run.velocity_m_s,
        skipped * run.steps_per_run,
        folders[skipped:],
        sum(each["cpu_s"] for each in runs),
    )
    passage_s = run.info.z_outlet_m / run.velocity_m_s
    if len(history.window) < _FEWEST_WINDOW_RUNS or history.first * run.step_s < passage_s:
        return replace(history, unsettled="the run is too short to judge")
    # The static drop hangs on which vortex is just leaving, and nothing is derived from it.
    judged = {
        name: series[history.first :]
        for group in quantities.values()
        for name, series in group.items()
        if name != "dp_static_Pa"
    }
    asymmetry = history.asymmetry[history.first :]
    return replace(history, unsettled=why_unsettled(judged, asymmetry, tolerance))
