"""carriercfd export"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ...physics.files import atomic


def export(
    folder: Annotated[Path, Argument(metavar="DIR")],
    out: Annotated[Path | None, Option(help="Where to write; by default DIR/fields.")] = None,
    structure: Annotated[str | None, Option(help="Only this structure.")] = None,
    velocity_m_s: Annotated[float | None, Option(help="Only this speed.")] = None,
    level: Annotated[int | None, Option(help="This mesh level, not the finest.")] = None,
) -> None:
    """Write the fields of the whole channel or sample as .vtu files for ParaView, in SI units."""
    from ..jobs.job import speed_label
    from ..store.stored_fields import find_flows

    flows = find_flows(folder, structure, velocity_m_s, level)
    written = set()
    for flow in flows:
        for doubt in flow.doubts:
            print(f"warning: {doubt}", file=sys.stderr)
        if flow.has_failed:
            continue
        place = (out or folder / "fields") / flow.structure / f"level{flow.level}"
        speed = speed_label(flow.velocity_m_s)
        # A solid without a temperature is the same at every speed.
        solid = f"{speed}-solid" if any(wall.has_solid for wall in flow.cases) else "solid"
        for region, name in (("gas", f"{speed}-gas"), ("solid", solid)):
            if (path := place / f"{name}.vtu") not in written:
                grid = flow.read(region)
                with atomic(path) as partial:
                    grid.save(partial)
                written.add(path)
                print(path)
    if any(flow.has_failed for flow in flows):
        raise Exit(1)
