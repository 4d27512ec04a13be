"""All that can be refused, or warned of, before any work."""

from ...geometry.structure import MOST_CELLS
from ...physics.errors import InputError
from .cautions import flow_cautions, study_cautions
from .load import Study
from .slips import structure_slips


def preflight(study: Study, *, solving: bool) -> list[str]:
    """Check a study before any work, and return its warnings. With `solving`, try OpenFOAM too."""
    warnings = study_cautions(study)
    if study.keys.measurements:
        from ...postproc.measurements.reader import read_sheet

        _, account = read_sheet(study.keys.measurements, study.structures)
        warnings += account.warnings
    for name in study.solved:
        structure = study.of(name).structures[name]
        try:
            for level in study.keys.mesh.first_levels:
                if (cells := structure.estimate_cells(level)) > MOST_CELLS:
                    raise InputError(
                        f"level {level} would have {cells:,} cells, and {MOST_CELLS:,} is the "
                        "most; list lower mesh levels, or solve a smaller piece"
                    )
        except InputError as error:
            raise InputError(f"structures.{name}: {error}") from error
        if name in study.structures and (morphology := structure.nominal_morphology()):
            cautions = flow_cautions(study, name, morphology)
            warnings += [f"{name}: {message}" for message in cautions]
    for name, carrier in study.carriers.items():
        if name not in study.structures and (morphology := carrier.nominal_morphology()):
            warnings += [f"{name}: {slip}" for slip in structure_slips(study, name, morphology)]
    if solving:
        try_solver(study)
    return warnings


def try_solver(study: Study) -> None:
    """Raise InputError if the OpenFOAM here cannot solve the study."""
    from ...solver.openfoam.trial import require_solver

    if study.solved:
        require_solver(is_transient(study))


def is_transient(study: Study) -> bool:
    """Tell whether any structure is followed in time."""
    return any(map(study.transient, study.structures))
