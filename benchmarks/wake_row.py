"""How a shedding wake depends on mesh and time step, on a 2-D row of SKw3's walls at 6 m/s.

Usage: python benchmarks/wake_row.py LEVEL STEPS_PER_PERIOD
"""

import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))

from plate_row import plate_row, transient_run

from carriercfd.geometry.channels.cell import Cell
from carriercfd.postproc.fields.transient import flow_columns
from carriercfd.solver.problems.transient.time_stepping import follow_sector, follow_whole

level, steps = map(int, sys.argv[1:])
cell = Cell("square", 4e-3, 3e-3, "naca", 0.95e-3)
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    info = plate_row(folder / "mesh", cell, level)
    run = transient_run(folder / "mesh", info, cell, 6.0, steps)
    sector = follow_sector(folder, run, "row")
    whole = follow_whole(folder, run, sector, "row", tolerance=0.005, max_periods=28)
print(f"{info.cells} cells; {whole.unsettled or 'settled'}")
for column, value in flow_columns(run, whole, sector).items():
    print(f"{column}: {value:.4g}")
for part, quantities in whole.quantities.items():
    quantity = next(iter(quantities))
    mean, symmetric = (h.averaged(h.quantities[part][quantity]).mean() for h in (whole, sector))
    print(f"{quantity}: {100 * (mean / symmetric - 1):+.2f} % from the symmetric flow")
