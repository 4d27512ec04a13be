"""An STL file gives its solid, whichever way its triangles face."""

import meshio
import numpy as np
import pytest
from scan_images import opened
from skimage.measure import marching_cubes

from carriercfd.geometry.surfaces.stl import outward_surface
from carriercfd.physics.errors import InputError

CORNERS = np.indices((2, 2, 2)).reshape(3, -1).T
QUADS = np.array(
    [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
)


def box(low, high, diagonal=0):
    quads = np.roll(QUADS, diagonal, axis=1)
    return np.where(CORNERS, high, low)[np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])]


def write(path, triangles, binary=True):
    faces = np.arange(3 * len(triangles)).reshape(-1, 3)
    mesh = meshio.Mesh(triangles.reshape(-1, 3).astype(float), [("triangle", faces)])
    with np.errstate(invalid="ignore"):
        meshio.write(path, mesh, binary=binary)
    return path


def volume(points, faces):
    return np.linalg.det(points[faces]).sum() / 6


def flip(triangles, chosen):
    return np.where(np.reshape(chosen, (-1, 1, 1)), triangles[:, ::-1], triangles)


FAULTS = {
    "none": lambda body, n, rng: body,
    "one flipped": lambda body, n, rng: flip(body, np.arange(len(body)) + 99 * n == 5),
    "half flipped": lambda body, n, rng: flip(body, rng.random(len(body)) < 0.5),
    "all inside out": lambda body, n, rng: flip(body, True),
    "some inside out": lambda body, n, rng: flip(body, n % 2),
    "two-sided": lambda body, n, rng: np.vstack([body, flip(body, True)]),
    "twice": lambda body, n, rng: np.vstack([body, body]),
}
BODIES = {
    "crossing": [((0, 2, 3), (9, 5, 6)), ((3, 0, 2), (6, 8, 5)), ((2, 3, 0), (5, 6, 7))],
    "sharing faces": [((0, 0, 0), (4, 4, 4)), ((4, 0, 0), (9, 4, 4)), ((4, 4, 0), (9, 7, 4))],
    "sharing edges": [((0, 0, 0), (4, 4, 4)), ((4, 4, 0), (9, 7, 4)), ((0, 0, 0), (6, 2, 4))],
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("bodies", BODIES)
def test_bodies_are_united_and_face_outwards(tmp_path, bodies, fault):
    rng, spans = np.random.default_rng(0), np.array(BODIES[bodies])
    solid = np.zeros(spans.max(axis=(0, 1)), bool)
    for low, high in spans:
        solid[tuple(map(slice, low, high))] = True
    drawn = [FAULTS[fault](box(*span, diagonal=n // 2), n, rng) for n, span in enumerate(spans)]
    path = write(tmp_path / "a.stl", rng.permutation(np.vstack(drawn)))
    assert np.array_equal(opened(path, voxel_um=1000).load(), solid.T)
    assert volume(*outward_surface(path)) == pytest.approx(np.diff(spans, axis=1).prod(2).sum())


def test_two_sided_faces_that_are_cut_up_differently_or_few(tmp_path):
    front, other = box(0, 4), box(6, 9)
    both = np.vstack([front, flip(box(0, 4, diagonal=1), True), other, flip(other[:3], True)])
    assert volume(*outward_surface(write(tmp_path / "a.stl", both))) == pytest.approx(4**3 + 3**3)


@pytest.mark.parametrize("fault", ["none", "one flipped", "all inside out", "two-sided"])
def test_a_cavity_stays_and_so_does_a_body_in_it(tmp_path, fault):
    nested = np.vstack([box(0, 9), flip(box(1, 8), True), box(3, 5)])
    path = write(tmp_path / "a.stl", FAULTS[fault](nested, 0, None))
    assert opened(path, voxel_um=1000).load().sum() == 9**3 - 7**3 + 2**3


@pytest.mark.parametrize("fault", FAULTS)
def test_stl_gives_back_the_voxels_that_it_was_drawn_round(tmp_path, fault):
    rng = np.random.default_rng(0)
    solid = rng.random((12, 9, 7)) > 0.5
    points, faces, *_ = marching_cubes(np.pad(solid, 1).T, 0.5, method="lorensen")
    triangles = FAULTS[fault](points[faces] * 0.25 - 3, 0, rng)
    path = write(tmp_path / "a.stl", triangles, binary=fault != "none")
    assert np.array_equal(opened(path, voxel_um=250).load(), solid)


def test_bad_stl(tmp_path):
    path = write(tmp_path / "a.stl", box(0, 1))
    for voxel_um, message in ((0.1, "limit"), (900, "smaller voxel_um"), (None, "voxel_um")):
        with pytest.raises(InputError, match=message):
            opened(path, voxel_um=voxel_um)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match="truncated"):
        opened(path, voxel_um=100)
    for fault in ("none", "two-sided"):
        holed = np.vstack([FAULTS[fault](box(0, 1)[1:], 0, None), box(2, 3)])
        with pytest.raises(InputError, match=r"a.stl is not a closed surface \(3 open edges"):
            outward_surface(write(path, holed))
