"""manifest.json: the format of a result folder, its study, and the tools that made it."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...physics.digests import digest
from ...physics.files import read_json, write_json
from ...postproc.results.tables import FORMAT
from ...solver.openfoam.case import TEMPLATES
from ..jobs.digests import template_digest
from ..jobs.plan import Plan

_TOOLS = ("carriercfd", "snakemake", "gmsh", "meshio", "PyFoam", "pyvista", "numpy", "scipy")


def write_manifest(plan: Plan, openfoam: str = "") -> None:
    """Write the manifest of a plan's result folder."""
    versions = {"OpenFOAM": openfoam} if openfoam else {}
    versions |= {tool: version(tool) for tool in _TOOLS} | {"Python": platform.python_version()}
    manifest = {"format": FORMAT, "key": plan.key, **origins(plan), "versions": versions}
    write_json(plan.root / "manifest.json", manifest)


def origins(plan: Plan) -> dict[str, Any]:
    """Describe what the results come from, so that a later run can say what has changed."""
    structures = plan.study.structures.items()
    folders = sorted(path.name for path in TEMPLATES.glob("[a-z]*/"))
    return {
        "study": plan.study.resolved,
        "sources": {name: plan.sources.of(structure.sources()) for name, structure in structures},
        "method": digest(plan.revisions, [template_digest(name) for name in folders]),
    }


def read_manifest(root: Path) -> dict[str, Any]:
    """Read a folder's manifest; it is empty if there is none that can be read."""
    try:
        return dict(read_json(root / "manifest.json"))
    except (FileNotFoundError, ValueError):
        return {}
