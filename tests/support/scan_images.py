"""Voxel images with exact answers. Lengths are in voxels; voxel i spans i to i + 1."""

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from carriercfd.workflow.study.scan import ScanKeys


def opened(path, **keys):
    return ScanKeys(type="scan", path=path, **keys).build()._open()


def write_dicom(path, image, position=0.0, series="1.2.3", lossless_jpeg=False, **tags):
    """One slice or many frames of int16, with pixels of 20 µm unless `tags` say otherwise."""
    import imagecodecs
    from pydicom import Dataset, encaps, uid

    data = Dataset()
    data.SOPClassUID, data.SeriesInstanceUID = uid.CTImageStorage, series
    data.set_pixel_data((image - 1000).astype(np.int16), "MONOCHROME2", 16)
    data.RescaleSlope, data.RescaleIntercept = 1, 1000
    data.PixelSpacing, data.SliceThickness = [0.02, 0.02], 0.02
    data.ImagePositionPatient = [5, round(position, 4), 1]
    data.ImageOrientationPatient = [1, 0, 0, 0, 0, -1]
    data.update(tags)
    if lossless_jpeg:
        stored = (image - 1000).astype(np.uint16)
        packed = imagecodecs.jpeg8_encode(stored, lossless=True, bitspersample=16)
        data.PixelData = encaps.encapsulate([packed])
        data.file_meta.TransferSyntaxUID = uid.JPEGLosslessSV1
    data.save_as(path, enforce_file_format=True)


def network(shape, porosity=0.8, size=3.0, seed=0):
    """A random open solid."""
    noise = np.random.default_rng(seed).standard_normal(shape, np.float32)
    field = ndimage.gaussian_filter(noise, size, mode="wrap")
    return field > np.quantile(field, porosity)


def sample_shapes(shape):
    """name: (the sample, what holds it), as masks, for slices about 80 voxels wide."""
    z, y, x = centred = np.indices(shape) - (np.reshape(shape, (3, 1, 1, 1)) - 1) / 2
    _, ty, tx = np.tensordot(Rotation.from_rotvec([0.5, 0, 0]).as_matrix(), centred, 1)
    lz, ly, lx = np.tensordot(Rotation.from_rotvec([0, 0.2, 0.15]).as_matrix(), centred, 1)
    depth, width = shape[0] / 2, shape[1] / 2
    radius, leaning, square = (
        np.hypot(y, x) / width,
        np.hypot(ly, lx) / width,
        np.maximum(abs(y), abs(x)) / width,
    )
    top = z > -0.6 * depth
    return {
        "turned": (np.maximum(abs(ty), abs(tx)) < 0.7 * width, 0),
        "oval": (np.hypot(y / 0.65, x / 0.95) < width, 0),
        "lying cylinder": (np.hypot(z, y) < 0.95 * depth, 0),
        "tilted cylinder": (leaning < 0.8, 0),
        "tilted block": (
            (abs(lz) < 0.75 * depth) & (np.maximum(abs(ly), abs(lx)) < 0.75 * width),
            0,
        ),
        "short": (abs(z) < 0.8 * depth, 0),
        "tube": (radius < 0.7, 0.9 * (abs(radius - 0.82) < 0.12)),
        "wide steel tube": (radius < 0.7, 4.0 * (abs(radius - 0.9) < 0.06)),
        "tilted plastic tube": (leaning < 0.7, 0.4 * (abs(leaning - 0.76) < 0.06)),
        "bore in a block": (radius < 0.8, 1.0 * (radius >= 0.8)),
        "on a pin": ((square < 0.85) & top, 1.0 * ((radius < 0.15) & ~top)),
        "on a plate": (top, 1.0 * ~top),
    }


def offsets(shape, centre):
    grid = np.ogrid[tuple(slice(n) for n in shape)]
    return [along + 0.5 - at for along, at in zip(grid, centre, strict=True)]


def sphere(shape, centre, diameter):
    return sum(d**2 for d in offsets(shape, centre)) < diameter**2 / 4


def rod(shape, centre, diameter, direction=(1, 0, 0)):
    apart = offsets(shape, centre)
    unit = np.array(direction) / np.linalg.norm(direction)
    along = sum(d * u for d, u in zip(apart, unit, strict=True))
    return sum(d**2 for d in apart) - along**2 < diameter**2 / 4


def sphere_array(cell, cells, fraction, shift=0.0):
    """Simple cubic spheres; shift 0 centres them in the cells, 0.5 puts them on the corners."""
    z, y, x = (d % cell - cell / 2 for d in offsets((cell * cells,) * 3, (shift * cell,) * 3))
    return z**2 + y**2 + x**2 < (cell * np.cbrt(3 * fraction / (4 * np.pi))) ** 2


def cubic_lattice(cell, cells, diameter):
    z, y, x = (
        (d + cell / 2) % cell - cell / 2 for d in offsets((cell * cells,) * 3, (0.0, 0.0, 0.0))
    )
    radius2 = diameter**2 / 4
    return (z**2 + y**2 < radius2) | (z**2 + x**2 < radius2) | (y**2 + x**2 < radius2)


def as_scanned(solid, blur=1.0, noise=0.05, seed=0):
    """Grey values 2000 (pore) to 6000 (solid); noise is a share of that contrast."""
    grey = ndimage.gaussian_filter(solid.astype(np.float32), blur, mode="nearest")
    grey += np.random.default_rng(seed).normal(0, noise, solid.shape)
    return (2000 + 4000 * grey).astype(np.int16)


def exact_sample(kind, diameter, seed):
    """Four bodies off the grid: (solid fraction of each voxel, porosity, Sv per voxel).

    Hollow rods have an open bore of half their diameter; their answers are the outer ones.
    """
    rng = np.random.default_rng(seed)
    # An odd number of samples a voxel, so that none is exactly half full.
    pitch, fine = round(2.2 * diameter), 3 if diameter < 20 else 1
    shape = np.array([pitch, 2 * pitch, 2 * pitch])
    direction = (1, 0.3, 0.2) if kind == "slanted rods" else (1, 0, 0)
    solid = np.zeros(shape * fine, bool)
    for place in ((0.5, 0.5, 0.5), (0.5, 0.5, 1.5), (0.5, 1.5, 0.5), (0.5, 1.5, 1.5)):
        centre = (np.array(place) * pitch + rng.uniform(-0.5, 0.5, 3)) * fine
        if kind == "spheres":
            solid |= sphere(solid.shape, centre, diameter * fine)
        else:
            solid |= rod(solid.shape, centre, diameter * fine, direction)
        if kind == "hollow rods":
            solid &= ~rod(solid.shape, centre, 0.5 * diameter * fine)
    if kind == "spheres":
        volume, area = np.pi * diameter**3 / 6, np.pi * diameter**2
    else:
        length = pitch * np.linalg.norm(direction)
        volume, area = np.pi * diameter**2 / 4 * length, np.pi * diameter * length
    fraction = solid.reshape(shape[0], fine, shape[1], fine, shape[2], fine).mean(axis=(1, 3, 5))
    return fraction, 1 - 4 * volume / shape.prod(), 4 * area / shape.prod()
