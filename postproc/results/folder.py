"""A result folder, read back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ...physics.errors import InputError
from ...physics.files import read_json
from ...physics.marks import Mark, read_marks, write_marks
from ...physics.materials import Fluid
from ...physics.morphology import Morphology
from ...physics.statuses import STATUSES
from ...physics.walls import FLOW_ONLY, reaction
from .finest import finest_cases
from .labels import HEATINGS
from .table_files import read_table
from .tables import CASE_KEYS, FORMAT, SERIES_KEYS, as_tabulated


@dataclass(frozen=True)
class ResultFolder:
    """The tables, study and figures of a result folder, each read when it is first needed."""

    folder: Path
    study: dict[str, Any]
    versions: dict[str, str]
    _tables: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    _shapes: dict[str, Morphology | None] = field(default_factory=dict, repr=False)

    def table(self, name: str) -> pd.DataFrame:
        """Return tables/NAME.csv, empty if absent. A blank is "" in text and NaN in numbers."""
        if name not in self._tables:
            self._tables[name] = read_table(self.folder, name)
        return self._tables[name]

    @property
    def fluid(self) -> Fluid:
        return Fluid(*(self.study["fluid"][each.name] for each in fields(Fluid)))

    def morphology(self, structure: str) -> Morphology | None:
        """None if the structure's geometry was never made."""
        if structure not in self._shapes:
            path = self.folder / "structures" / structure / "morphology.json"
            self._shapes[structure] = Morphology(**read_json(path)) if path.is_file() else None
        return self._shapes[structure]

    @cached_property
    def morphologies(self) -> dict[str, Morphology]:
        """Of the structures whose geometry was made."""
        found = {name: self.morphology(name) for name in self.table("morphology")["structure"]}
        return {name: morphology for name, morphology in found.items() if morphology}

    @property
    def measured_cases(self) -> pd.DataFrame:
        """The rows of cases.csv whose structure has a morphology."""
        cases = self.table("cases")
        return cases[cases["structure"].isin(self.morphologies)]

    @cached_property
    def finest(self) -> pd.DataFrame:
        """The finest level of each structure, heating and velocity, whatever its status."""
        cases = self.table("cases")
        ranks = {
            "structure": {name: i for i, name in enumerate(cases["structure"].unique())},
            "heating": {code: i for i, code in enumerate(HEATINGS)},
        }
        return finest_cases(cases).sort_values(
            ["structure", "heating", "velocity_m_s"],
            key=lambda column: column.map(ranks[column.name]) if column.name in ranks else column,
            ignore_index=True,
        )

    @cached_property
    def reactions(self) -> pd.DataFrame:
        """As `finest`, of mass_transfer.csv, with each rate's name as its `heating`."""
        return finest_cases(_named(self.table("mass_transfer"))).sort_index()

    @cached_property
    def conductivities(self) -> pd.DataFrame:
        """The finest level of each structure, with its porosity, gaps included."""
        table = self.table("conductivity").sort_values("level", kind="stable")
        table = table.drop_duplicates("structure", keep="last").sort_index()
        porosity = [
            shape.bed_porosity if shape else math.nan
            for shape in map(self.morphology, table["structure"])
        ]
        return table.assign(porosity=porosity, outside_model="")

    @cached_property
    def solved(self) -> dict[str, list[dict[Any, Any]]]:
        """The rows of `finest` that have values, by structure."""
        found: dict[str, list[dict[Any, Any]]] = {}
        for case in self.finest[self.finest["status"] != "failed"].to_dict("records"):
            found.setdefault(case["structure"], []).append(case)
        return found

    @property
    def sweeps(self) -> dict[str, dict[str, dict[str, float]]]:
        """For each sweep, the swept values of each of its structures."""
        return {name: sweep["members"] for name, sweep in self.study.get("sweeps", {}).items()}

    @cached_property
    def _cases(self) -> pd.DataFrame:
        parts = [self.finest, self.reactions] if len(self.reactions) else [self.finest]
        return pd.concat(
            [p[[*CASE_KEYS, "status", "outside_model"]] for p in parts], ignore_index=True
        )

    @cached_property
    def _marks(self) -> dict[str, list[tuple[float, str, Mark]]]:
        found: dict[str, list[tuple[float, str, Mark]]] = {}
        for case in self._cases[self._cases["outside_model"] != ""].to_dict("records"):
            found.setdefault(case["structure"], []).extend(
                (case["velocity_m_s"], case["heating"], mark)
                for mark in read_marks(case["outside_model"])
            )
        return found

    def outside_model(self, row: Mapping[Any, Any]) -> str:
        """Return the marks that a row of any table, or a picture, inherits from its cases."""
        speed = row.get("velocity_m_s") and as_tabulated(row["velocity_m_s"])
        return write_marks(
            mark
            for its_speed, heating, mark in self._marks.get(row.get("structure", ""), [])
            if speed in (None, its_speed) and (mark.of_flow or heating == row.get("heating"))
        )

    def at_finest(self, name: str) -> pd.DataFrame:
        """Return a table's rows for the cases of `finest`, with `status` and `outside_model`.

        Rows with no heating belong to the flow. Unless the table has its own status, that
        converged if any of its heatings did.
        """
        table = self.table(name)
        if table.empty:
            return table.assign(status="", outside_model="")
        table = _named(table) if "rate_m_s" in table and "heating" not in table else table
        cases = self._cases[[*CASE_KEYS, "status"]]
        rank = cases["status"].map({status: i for i, status in enumerate(STATUSES)})
        flows = cases.assign(heating=FLOW_ONLY.name, rank=rank)
        flows = flows.sort_values(["level", "rank"], ascending=[False, True])
        flows = flows.drop_duplicates(SERIES_KEYS).sort_index()[cases.columns]
        if "heating" in table:
            chosen = pd.concat([flows, cases[cases["heating"] != FLOW_ONLY.name]])
        else:
            chosen = flows.drop(columns="heating")
        if "status" in table and table["status"].any():
            chosen = chosen.drop(columns="status")
        else:
            table = table.drop(columns="status", errors="ignore")
        if "outside_model" not in table:
            chosen = chosen.assign(
                outside_model=[*map(self.outside_model, chosen.to_dict("records"))]
            )
        return chosen.merge(table)

    def listing(self, name: str) -> list[dict[str, Any]]:
        """Return the entries of figures/plots.json or figures/pictures.json whose files exist."""
        try:
            content = read_json(self.folder / "figures" / f"{name}.json")
        except (FileNotFoundError, ValueError):
            return []
        figures = (self.folder / "figures").resolve()
        return [
            entry
            for entry in content[name]
            if (path := (self.folder / entry["file"]).resolve()).is_relative_to(figures)
            and path.is_file()
        ]

    @cached_property
    def estimates(self) -> dict[tuple[str, float, str, str], dict[Any, Any]]:
        """The rows of the mesh study by structure, velocity, heating and quantity."""
        return {
            (row["structure"], row["velocity_m_s"], row["heating"], row["quantity"]): row
            for row in self.table("mesh_study").to_dict("records")
        }

    def gci_percent(self, case: dict[Any, Any], quantity: str) -> float | None:
        """The mesh error of a row of `finest`; None unless a mesh study bounds that very value."""
        row = self.estimates.get(
            (case["structure"], case["velocity_m_s"], case["heating"], quantity)
        )
        if row is None or case["status"] != "converged" or math.isnan(row["gci_percent"]):
            return None
        same = math.isclose(row["value"], case[quantity], rel_tol=1e-4)
        return float(row["gci_percent"]) if same else None


def _named(reactions: pd.DataFrame) -> pd.DataFrame:
    return reactions.assign(heating=reactions["rate_m_s"].map(lambda rate: reaction(rate).name))


def load_results(folder: Path | str) -> ResultFolder:
    """Open a result folder. Raises InputError if it is none, or of another format."""
    folder = Path(folder)
    path = folder / "manifest.json"
    if not path.is_file():
        raise InputError(
            f"{folder} is not a result folder: it has no manifest.json. "
            "Give the folder that `carriercfd run` wrote (its --out)."
        )
    try:
        manifest = read_json(path)
        version = manifest["format"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} cannot be read ({error}). Run the study again.") from error
    if version != FORMAT:
        raise InputError(
            f"{path} has format {version}, and this carriercfd reads format {FORMAT}. "
            "Use the version that wrote it, or run the study again."
        )
    return ResultFolder(folder, manifest.get("study") or {}, manifest.get("versions") or {})
