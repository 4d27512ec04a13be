"""Running a study and reading its results from Python. Libraries are imported on first use."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..physics.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame
    from pyvista import UnstructuredGrid

    from ..postproc.results.folder import ResultFolder


class Results:
    """A result folder as it was when loaded.

    Each table is a DataFrame of its name, such as `cases`. One that the study lacks is empty.
    """

    folder: Path
    report: Path
    # With every default filled in.
    study: dict[str, Any]
    versions: dict[str, str]
    _stored: ResultFolder

    if TYPE_CHECKING:

        def __getattr__(self, table: str) -> DataFrame: ...

    def figure(self, name: str) -> Figure:
        """Draw a chart as a new matplotlib figure. `name` is that of its file, as "ranking"."""
        from ..postproc.figures.plots import named_figure

        return named_figure(self._stored, name)

    def fields(
        self,
        structure: str,
        velocity_m_s: float | None = None,
        region: str = "gas",
        level: int | None = None,
    ) -> UnstructuredGrid:
        """Read the solved fields of the whole channel or sample, in SI units.

        `region` is "gas" or "solid". The level is by default the finest, and the speed may be left
        out if there is only one. Raises InputError if the folder has been pruned.
        """
        from .store.stored_fields import find_flows

        flows = find_flows(self.folder, structure, velocity_m_s, level)
        if len(flows) > 1:
            speeds = ", ".join(f"{flow.velocity_m_s:g}" for flow in flows)
            raise InputError(f"Give one of the speeds of {structure}: {speeds} m/s.")
        grid = flows[0].read(region)
        for doubt in flows[0].doubts:
            warnings.warn(doubt, stacklevel=2)
        return grid

    def __repr__(self) -> str:
        sizes = {name: len(it) for name, it in vars(self).items() if hasattr(it, "columns")}
        rows = ", ".join(f"{name} ({size})" for name, size in sizes.items() if size)
        return f"<Results in {self.folder}: {rows}>"


def load(folder: str | os.PathLike[str]) -> Results:
    """Read a result folder. Raises InputError if it holds no results."""
    from ..postproc.results.folder import load_results
    from ..postproc.results.tables import TABLES

    stored = load_results(Path(folder).expanduser().resolve())
    if not (stored.folder / "tables" / "cases.csv").exists():
        raise InputError(f"{folder} has no tables: its run has not reached its end. Run it again.")
    results = Results()
    results.folder, results.report = stored.folder, stored.folder / "report.html"
    results.study, results.versions = stored.study, stored.versions
    # All at once, or a later run into the folder would mix its tables with these.
    vars(results).update({name: stored.table(name) for name in TABLES})
    results._stored = stored
    stored.morphologies  # noqa: B018  Likewise for the figures.
    return results


def run(
    study: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] = "results",
    cores: int | None = None,
    slurm: bool = False,
    report: bool = True,
) -> Results:
    """Solve a study, given as a file or a dict of its keys, and return its results.

    With `report=False` it makes the tables only, and prints only what has gone wrong.
    A case that fails has the status "failed" in `cases`. Raises InputError or RunStopped.
    """
    from .scheduling.driver import Invocation, run_study
    from .study.load import load_study, study_from

    folder = Path(out).expanduser()
    invocation = Invocation(cores, slurm, [], report, stays_warm=not slurm)
    if isinstance(study, Mapping):
        keys = _plain(study)
        if "name" not in map(str.lower, keys):
            keys["name"] = folder.resolve().name[:200]
        loaded = study_from(keys, Path.cwd(), rerun_of=folder)
    else:
        loaded = load_study(Path(study).expanduser(), rerun_of=folder)
    run_study(invocation, loaded, folder)
    return load(folder)


def _plain(value: Any) -> Any:
    """As a study file would give it: no arrays, ranges or paths."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_plain(item) for item in value]
    return value
