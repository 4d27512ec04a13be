"""Error bars for meshes that are not scaled copies of each other, so that their values scatter.

Three such values can show any order by chance. After Eça and Hoekstra (2014), a power law is
fitted to more of them by weighted least squares, and their scatter about it widens the bar.
"""

from collections.abc import Sequence

import numpy as np

from ..grid_convergence import SAFETY, SCHEME_ORDER, SPREAD_SAFETY, Estimate, Verdict

MOST_MESHES = 4
_ORDERS = np.linspace(1, SCHEME_ORDER, 21)
# The bar takes in so many standard deviations of the finest value.
SCATTER_SAFETY = 3.0
# The least standard deviation that is believed of fewer than MOST_MESHES, as a share of the value.
FEW_MESHES_SCATTER = 0.01
# A step of less than this share of the value may be scatter, even if the steps are growing.
NOTABLE_STEP = 0.01


def least_squares(
    sizes: Sequence[float],
    values: Sequence[float],
    least_scatter: float,
    iteration_error: float = 0.0,
) -> Estimate:
    """Estimate the mesh error from two to MOST_MESHES cell sizes and values, the finest first.

    Values may agree by chance, so no less scatter than `least_scatter` of the value is believed.
    """
    h, found = np.divide(sizes, sizes[0]), np.asarray(values)
    value, count, steps = values[0], len(values), np.diff(found)
    one_way = abs(np.sign(steps).sum()) == len(steps)
    # Steps over the logarithm of the size shrink with any positive order.
    growing = np.diff(np.abs(steps) / np.diff(np.log(h))) < 0
    enough = count == MOST_MESHES
    if enough and one_way and growing.all() and abs(steps[0]) > NOTABLE_STEP * abs(value):
        return Estimate(value, "diverging", note="refinement does not shrink the differences")

    orders = _ORDERS if enough else [SCHEME_ORDER]
    misfit, order, limit = min(_fit(h, found, float(order)) for order in orders)
    least = least_scatter if enough else FEW_MESHES_SCATTER
    scatter = max(misfit / np.sqrt(max(count - 2, 1)), least * abs(value))
    # At the lowest order the true one may be lower still.
    trusted = enough and not (one_way and order == _ORDERS[0])
    bound = (SAFETY if trusted else SPREAD_SAFETY) * abs(value - limit) + SCATTER_SAFETY * scatter
    gci = 100 * float(bound / abs(value) + iteration_error) if value else None
    if count == 2:
        return Estimate(value, "two_grid", gci)
    verdict: Verdict = "monotone" if one_way else "scattered"
    return Estimate(value, verdict, gci, order if enough and one_way else None, limit)


def _fit(h: np.ndarray, values: np.ndarray, order: float) -> tuple[float, float, float]:
    """Misfit, order and limit of limit + a·h^order. Scatter is taken to grow in step with h."""
    slope, limit = np.polyfit(h**order, values, 1, w=1 / h)
    return float(np.linalg.norm((limit + slope * h**order - values) / h)), order, float(limit)
