"""The stages of the workflow. Each is one file, which holds a subclass of `Job`.

Every run and every cluster job loads them all, so they import heavy libraries only when they run.
"""

from importlib import import_module
from pathlib import Path

from ..jobs.job import AnyJob
from ..jobs.plan import Plan
from ..study.load import Study

# Forcing a stage redoes all that stand after it here.
_ORDER = (
    *("geometry", "mesh", "convert", "flow", "heat", "extract", "conductivity", "pictures"),
    *("optimise", "refine", "tables", "mesh_study", "comparison", "reactor", "figures", "report"),
)
STAGES: dict[str, type[AnyJob]] = {
    name: getattr(import_module(f".{name}", __name__), name.title().replace("_", ""))
    for name in _ORDER
}


def plan_study(study: Study, root: Path, has_report: bool = True) -> Plan:
    """Return the plan of a study whose results go to `root`."""
    return Plan(study, root, STAGES, has_report)
