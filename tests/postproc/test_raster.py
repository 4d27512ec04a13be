import numpy as np
import pytest
from scipy.spatial import Delaunay

from carriercfd.postproc.figures import raster
from carriercfd.postproc.figures.ticks import ticks_between


@pytest.mark.parametrize("seed", range(3))
def test_a_triangulation_covers_each_pixel_once_with_a_linear_field(seed, monkeypatch):
    monkeypatch.setattr(raster, "_BATCH", 200)
    inner = np.random.default_rng(seed).uniform(-5, 45, (80, 2))
    # Corners on the centres of pixels are the hard case.
    points = np.vstack([inner.round() if seed else inner, [[-9, -9], [60, -9], [-9, 60], [60, 60]]])
    corners = np.column_stack([points, points @ [2, -3]])[Delaunay(points).simplices]
    batches = list(raster.fragments(corners, (30, 40)))
    pixels, (values,) = (np.concatenate(part, axis=-1) for part in zip(*batches, strict=True))
    assert len(batches) > 1
    assert sorted(pixels) == list(range(1200))
    assert values == pytest.approx(2 * (pixels % 40) - 3 * (pixels // 40), abs=1e-3)


def test_ticks_are_round_and_at_their_places():
    assert ticks_between(-1, 9, most=3) == [(0, 0.1), (5, 0.6)]
