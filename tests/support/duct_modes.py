"""The slowest mode of a reacting duct, by linear finite elements on its symmetry sector."""

import numpy as np
from scipy.optimize import brentq
from scipy.sparse import coo_array
from scipy.sparse.linalg import eigsh, spsolve


def _assembled(nodes, blocks):
    rows, columns = np.broadcast_arrays(nodes[:, :, None], nodes[:, None, :])
    size = nodes.max() + 1
    return coo_array((blocks.ravel(), (rows.ravel(), columns.ravel())), (size, size)).tocsc()


def decay_rate(sides, bore_m, mean_speed_m_s, diffusivity_m2_s, rate_m_s, rings=40):
    """σ in C = φ(x, y)·exp(−σz), where D∇²φ + (σu + σ²D)φ = 0 and D ∂φ/∂n = −kφ."""
    index = {(i, j): i * (i + 1) // 2 + j for i in range(rings + 1) for j in range(i + 1)}
    points = np.array(list(index)) * [1, np.tan(np.pi / sides)] * bore_m / 2 / rings
    corners = [((i, j), (i + 1, j), (i + 1, j + 1)) for i, j in index if i < rings]
    corners += [((i, j), (i + 1, j + 1), (i, j + 1)) for i, j in index if j < i < rings]
    cells = np.array([[index[corner] for corner in cell] for cell in corners])
    edges = points[np.roll(cells, 1, axis=1)] - points[np.roll(cells, -1, axis=1)]
    areas = np.abs(np.linalg.det(edges[:, :2])) / 2
    stiffness = _assembled(cells, edges @ edges.transpose(0, 2, 1) / (4 * areas[:, None, None]))
    overlap = (1 + np.eye(3)) / 12 * areas[:, None, None]
    wall = np.arange(index[rings, 0], len(points))
    pieces = np.column_stack([wall[:-1], wall[1:]])
    on_wall = _assembled(pieces, np.tile((1 + np.eye(2)) / 6 * points[2, 1], (rings, 1, 1)))

    shares, inner = _assembled(cells, overlap).sum(axis=1), slice(wall[0])
    speed = np.zeros(len(points))
    speed[inner] = spsolve(stiffness[inner, inner], shares[inner])
    speed *= mean_speed_m_s / np.average(speed, weights=shares)
    losses = diffusivity_m2_s * stiffness + rate_m_s * on_wall

    def answered(decay):
        """The σ of the linear problem in which one σ of σ²D is held at `decay`."""
        carried = speed[cells].mean(axis=1) + decay * diffusivity_m2_s
        return eigsh(losses, 1, _assembled(cells, overlap * carried[:, None, None]), sigma=0)[0][0]

    return brentq(lambda decay: answered(decay) - decay, 0, 1.01 * answered(0), rtol=1e-7)
