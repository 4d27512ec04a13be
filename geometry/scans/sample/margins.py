"""Tell margins of air or holder from the empty corners that a sample leaves by itself.

Any foam leaves the corners of a box empty by chance, and a lattice by design. The limits here
part such images from cut samples in benchmarks/scan_outlines.py.
"""

import numpy as np
from scipy import fft, ndimage

from . import convex

# A margin with less than this share of the image is passed over.
NOTICEABLE = 0.015
_ABRUPT = 0.75
# A margin is foreign if it reaches both numbers of a pair: see `_abruptness` and `_rarity`.
_SHADOW_LIMITS = ((_ABRUPT, 0.3), (0.45, 0.7))
_HULL_LIMITS = ((_ABRUPT, 0.6), (0.52, 0.7))
# An outline's share of the circle round it: 0.83 at most for a 2 × 2 array, 1 for a disc.
_ROUND = 0.88


def beyond_hull(phase: np.ndarray, region: np.ndarray, known: bool, ragged: bool) -> np.ndarray:
    """Find the planes beyond which the region lacks this phase by more than chance.

    Less evidence will do once the sample is `known` not to fill the image, or for a vast margin.
    A sample's rim may be `ragged`; the wall of a tube is not.
    """
    phase, cuts = without_crumbs(phase), [convex.EVERYWHERE]
    if not phase.any():
        return cuts[0]
    whole = convex.hull(phase)
    inside = region & convex.cells_within(whole, phase.shape)
    tested = region & _less_gaps(phase)
    # Shadows come first: they have fewer chance corners than the whole hull.
    for along in (0, 1, 2, None):
        faces = whole if along is None else convex.hull(phase, along)
        margin = tested & ~convex.cells_within(faces, phase.shape)
        share = np.count_nonzero(margin) / np.count_nonzero(tested)
        if share <= NOTICEABLE:
            continue
        abruptness = _abruptness(phase, tested, faces)
        if abruptness <= _ABRUPT and not (ragged and _is_deep(phase, along)):
            continue
        limits = _HULL_LIMITS if along is None else _SHADOW_LIMITS
        leniency = 1.5 if known or share > 0.4 else 1
        needed = [rarity / leniency for least, rarity in limits if abruptness > least]
        is_disc = ragged and along is not None and _is_disc(faces, along, phase.shape)
        if is_disc or (needed and _rarity(margin, phase, inside) > min(needed)):
            tested &= ~margin
            cuts.append(faces)
            known = True
    return np.vstack(cuts)


def bare_ends(solid: np.ndarray, region: np.ndarray) -> np.ndarray:
    """Find the planes where the sample ends along an axis: at air, or a plate, pin or jaw."""
    cuts = []
    for axis in range(3):
        layers, within = np.moveaxis(solid, axis, 0), np.moveaxis(region, axis, 0)
        walls = sum(
            (np.diff(layers, axis=n) & ~np.diff(within, axis=n)).sum(axis=(1, 2)) for n in (1, 2)
        )
        room = within.sum(axis=(1, 2))
        used = np.flatnonzero(room >= 0.5 * room.max())
        first, last = _rich_span(walls[used] / room[used].clip(1))
        normal = np.eye(3)[axis]
        cuts += [np.r_[-normal, used[first]]] * bool(first > 0)
        cuts += [np.r_[normal, -used[last]]] * bool(last < len(used) - 1)
    abrupt = [face for face in cuts if _abruptness(solid, region, face[None]) > _ABRUPT]
    return np.reshape(abrupt, (-1, 4))


def _rich_span(walls: np.ndarray) -> tuple[int, int]:
    """The first and last layer, less ends that are far poorer than every layer between."""
    whole = 0, len(walls) - 1
    best = whole
    for share in (0.1, 0.2, 0.3, 0.45):
        rich = np.flatnonzero(walls > share * np.quantile(walls, 0.75))
        if len(rich) < 8:
            break
        # Blur spreads the step over a layer to each side.
        least = walls[rich[0] + 1 : rich[-1]].min()
        ends = walls[: max(rich[0] - 1, 0)], walls[rich[-1] + 2 :]
        steps = walls[rich[0] + 1], walls[rich[-1] - 1]
        first, last = (
            len(end) > 0 and end.max() < min(0.6 * least, 0.35 * step)
            for end, step in zip(ends, steps, strict=True)
        )
        sudden = [step > 0.5 * np.median(walls[rich]) for step in steps]
        span = (rich[0] if first and sudden[0] else 0, rich[-1] if last and sudden[1] else whole[1])
        best = min(best, span, key=np.ptp)
    return best


def without_crumbs(phase: np.ndarray) -> np.ndarray:
    """Remove the small loose pieces of a phase."""
    labels, count = ndimage.label(ndimage.maximum_filter(phase, 2))
    sizes = np.bincount(labels[phase], minlength=count + 1)
    return phase & (sizes >= min(0.05 * sizes.max(), 0.002 * sizes.sum()))[labels]


def _less_gaps(phase: np.ndarray) -> np.ndarray:
    """All but the empty layers at the faces that are no wider than those inside a lattice."""
    kept = np.ones_like(phase)
    for axis in range(3):
        layers = np.flatnonzero(phase.any(axis=tuple({0, 1, 2} - {axis})))
        gap, view = np.diff(layers).max(initial=1), np.moveaxis(kept, axis, 0)
        if gap > 1 and max(layers[0], len(view) - 1 - layers[-1]) <= gap:
            view[: layers[0]] = view[layers[-1] + 1 :] = False
    return kept


def _abruptness(phase: np.ndarray, region: np.ndarray, faces: np.ndarray) -> float:
    """The phase's share on the faces over that a little deeper: 1 on a cut, less on round tips."""
    zones = [convex.cells_within(convex.inset(faces, n), phase.shape) for n in (0, 1, 2, 4)]
    outer, deeper = (phase[region & a & ~b] for a, b in (zones[:2], zones[2:]))
    return float(outer.mean() / deeper.mean()) if outer.any() and deeper.any() else 0.0


def _is_deep(phase: np.ndarray, along: int | None) -> bool:
    """Whether bodies lie behind one another, as they do not in one row or layer of spheres."""
    for axis in {0, 1, 2} - {along}:
        crossings = np.diff(phase, axis=axis, prepend=False, append=False).sum(axis=axis)
        if np.count_nonzero(crossings > 2) < 0.05 * np.count_nonzero(crossings):
            return False
    return True


def _rarity(margin: np.ndarray, phase: np.ndarray, inside: np.ndarray) -> float:
    """The least share of the phase that the margin covers when moved about, over the usual one."""
    spectrum = fft.rfftn(margin.astype(np.float32)).conj()
    covered, room = (
        fft.irfftn(spectrum * fft.rfftn(image.astype(np.float32)), phase.shape)
        for image in (phase, inside)
    )
    places = room > 0.7 * room.max()
    return float((covered[places] / room[places]).min() / phase[inside].mean())


def _is_disc(faces: np.ndarray, along: int, shape: tuple[int, ...]) -> bool:
    """A round shadow is a sample's, however ragged its rim."""
    shadow = convex.cells_within(faces, shape).take(0, along)
    cells = np.argwhere(shadow)
    centre = cells.mean(axis=0)
    radius = np.linalg.norm(cells - centre, axis=1).max()
    # The shadow of one lattice cell can be an octagon, but its circle does not fit in the image.
    room = min(*(centre + 0.5), *(shadow.shape - centre - 0.5))
    return bool(len(cells) > _ROUND * np.pi * radius**2 and radius < 1.05 * room)
