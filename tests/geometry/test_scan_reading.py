"""Every format gives the voxels that were written, or a message that names the fault."""

import zlib

import h5py
import numpy as np
import pytest
import tifffile
from PIL import Image
from scan_files import (
    BYTES,
    SIGNED,
    amira,
    hdf5,
    imagej,
    metaimage,
    nifti,
    pages,
    vgi,
    vtk,
    write_nrrd,
    write_slices,
)
from scan_images import opened, write_dicom

from carriercfd.physics.errors import InputError

OME = {"axes": "ZYX", "PhysicalSizeX": 20, "PhysicalSizeY": 20, "PhysicalSizeZ": 20}
CALIBRATED = {
    "imagej.tif": imagej,
    "one-directory.tif": lambda path, image: imagej(path, image, truncate=True),
    "a.ome.tif": lambda path, image: tifffile.imwrite(path, image, metadata=OME),
    "a.mhd": metaimage,
    "a.mha": lambda path, image: metaimage(path, image, packed=True),
    "a.nrrd": write_nrrd,
    "raw.nrrd": lambda path, image: write_nrrd(path, image, encoding="raw"),
    "a.nhdr": lambda path, image: write_nrrd(path, image, encoding="bzip2"),
    "a.nii": nifti,
    "a.nii.gz": nifti,
    "a.h5": hdf5,
    "a.nxs": lambda path, image: hdf5(path, image[None], chunks=(1, 5, 4, 4), compression="gzip"),
    "a.vgi": vgi,
    "a.am": lambda path, image: amira(path, image.tobytes()),
    "text.am": lambda path, image: amira(path, " ".join(map(str, image.flat)).encode(), "3D ASCII"),
    "zip.am": lambda path, image: amira(
        path, zlib.compress(image.astype(">i2").tobytes()), "3D BINARY", codec="(HxZip,1)"
    ),
    "a.vti": vtk,
    "cells.vti": lambda path, image: vtk(path, image, cells=True),
    "a.vtk": vtk,
    "cells.vtk": lambda path, image: vtk(path, image, cells=True),
    "frames.dcm": lambda path, image: write_dicom(path, image),
}
PLAIN = {
    "a.TIF": tifffile.imwrite,
    "lzw.tif": lambda path, image: tifffile.imwrite(path, image, compression="lzw"),
    "big.tif": lambda path, image: tifffile.imwrite(path, image, bigtiff=True, byteorder=">"),
    "series.tiff": pages,
    "dpi.tif": lambda path, image: pages(path, image, resolution=(300, 300), metadata=None),
    "a.npy": np.save,
    "fortran.npy": lambda path, image: np.save(path, np.asfortranarray(image)),
}


@pytest.mark.parametrize("name", CALIBRATED | PLAIN)
def test_formats(tmp_path, name):
    path = tmp_path / name
    (CALIBRATED | PLAIN)[name](path, SIGNED)
    scan = opened(path, voxel_um=20)
    assert np.array_equal(scan.load(), SIGNED)
    assert set(scan.volume.sources) == set(tmp_path.iterdir())
    part = opened(path, voxel_um=20, crop={"z": [3, 9], "x": [1, 6]})
    assert np.array_equal(part.load([0, 4]), SIGNED[[3, 7], :, 1:6])
    if name in CALIBRATED:
        assert opened(path).voxel_m == pytest.approx(20e-6)
        assert "gives 20 µm" in opened(path, voxel_um=5).warnings[0]
    else:
        with pytest.raises(InputError, match=r"voxel size is not known.*voxel_um"):
            opened(path)


@pytest.mark.parametrize("name", CALIBRATED | PLAIN)
def test_a_file_cut_anywhere_is_refused_or_whole(tmp_path, name):
    path = tmp_path / name
    (CALIBRATED | PLAIN)[name](path, SIGNED)
    data = max(tmp_path.iterdir(), key=lambda file: file.stat().st_size)
    content, refused = data.read_bytes(), 0
    for size in [0, *np.random.default_rng(1).integers(len(content), size=12)]:
        data.write_bytes(content[:size])
        try:
            assert np.array_equal(opened(path, voxel_um=1).load(), SIGNED)
        except InputError as error:
            assert data.name in str(error) and "truncated" in str(error)
            refused += 1
    assert refused > 6


def test_amira_labels_in_runs(tmp_path):
    runs = bytes([128 + 3, 5, 6, 7, 127, 1]) + bytes([125, 0]) * 5 + bytes([1, 2])
    amira(tmp_path / "a.am", runs, kind="byte", codec="(HxByteRLE,18)")
    assert opened(tmp_path / "a.am").load().ravel().tolist() == [5, 6, 7, *[1] * 127, *[0] * 625, 2]


def test_one_of_several_arrays_is_chosen_by_name(tmp_path):
    hdf5(tmp_path / "a.h5", SIGNED)
    with h5py.File(tmp_path / "a.h5", "a") as file:
        file["entry/data_white"] = BYTES[:1]
    with pytest.raises(InputError, match="projections"):
        opened(tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5", "a") as file:
        file["mask"] = BYTES
    with pytest.raises(InputError, match=r"'entry/volume', 'mask'.*key dataset"):
        opened(tmp_path / "a.h5")
    assert np.array_equal(opened(tmp_path / "a.h5", dataset="/mask", voxel_um=1).load(), BYTES)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.TXM", b"", "Zeiss Xradia"),
        ("a.aim", b"", "Scanco"),
        ("a.step", b"", "STEP.*STL"),
        ("a.raw.gz", b"\x1f\x8b\x08", "gzip archive"),
        ("a.dat", b"II*\0", r"TIFF file \(.tif\)"),
        ("b.vol", b"", "described by b.vgi"),
        ("a.vtk", b"# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\n", "VTK POLYDATA"),
    ],
)
def test_other_formats_are_named_and_not_called_raw(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    (tmp_path / "b.vgi").touch()
    with pytest.raises(InputError, match=message) as refusal:
        opened(tmp_path / name, voxel_um=1)
    assert "raw file" not in str(refusal.value)


def test_size_limit_is_told_from_the_header_and_a_crop_lifts_it(tmp_path):
    path = tmp_path / "huge.nrrd"
    path.write_text("NRRD0004\ntype: uchar\ndimension: 3\nsizes: 3000 3000 900\nencoding: gz\n\n")
    with pytest.raises(InputError, match=r"limit is 1,000,000,000.*crop"):
        opened(path, voxel_um=1)
    assert opened(path, voxel_um=1, crop={"z": [0, 100]}).shape == (100, 3000, 3000)


@pytest.mark.parametrize(
    ("edges", "unit", "message"),
    [
        ((1, 1, 1), "mm", "by default"),
        ((0.02, 0.02, 0.02), "unknown", "no metric unit"),
        ((20, 20, 20), "mm", "no scanner"),
        ((2e-5, 2e-5, 2e-5), "mm", "2e-05 mm, which is no scanner"),
        ((0.02, 0.02, 0.4), "mm", "no scanner"),
    ],
)
def test_doubtful_headers(tmp_path, edges, unit, message):
    nifti(tmp_path / "a.nii", SIGNED, edges, unit)
    with pytest.raises(InputError, match=message):
        opened(tmp_path / "a.nii")


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1", "utf-16"])
def test_micro_sign_in_a_nrrd_header(tmp_path, encoding):
    (tmp_path / "größe.raw").write_bytes(BYTES.tobytes())
    (tmp_path / "a.nhdr").write_text(
        "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 7 9 12\nspacings: 20 20 20\n"
        'units: "µm" "µm" "µm"\nencoding: raw\ndata file: größe.raw\n',
        encoding,
    )
    assert opened(tmp_path / "a.nhdr").voxel_m == pytest.approx(20e-6)


def test_tiff_with_mixed_pages_or_channels(tmp_path):
    pages(tmp_path / "a.tif", [*SIGNED, SIGNED[0, 1:]])
    with pytest.raises(InputError, match="page 13 is 8 × 7"):
        opened(tmp_path / "a.tif")
    tifffile.imwrite(tmp_path / "b.tif", SIGNED.reshape(6, 2, 9, 7), imagej=True)
    with pytest.raises(InputError, match="channels"):
        opened(tmp_path / "b.tif")


@pytest.mark.parametrize(
    ("name", "image", "mode"),
    [
        ("foam_rec{}.bmp", BYTES, None),
        ("foam_rec{}.BMP", BYTES, "RGB"),
        ("foam2_{}_8bit.png", BYTES, "P"),
        ("{}.png", SIGNED.astype(np.uint16), None),
        ("s{:04}.tif", SIGNED.astype(np.uint16), None),
        ("s{}.png", BYTES > 99, None),
    ],
)
def test_folder_among_previews(tmp_path, name, image, mode):
    write_slices(tmp_path, name, image, mode)
    for other in ("foam_rec_spr.bmp", "foam_pp1.bmp", "foam_pp2.bmp", "._foam_rec3.bmp"):
        Image.new("L", (20, 30)).save(tmp_path / other)
    loaded = opened(tmp_path, voxel_um=1).load()
    assert np.array_equal(loaded > 0 if image.dtype == bool else loaded, image)


def test_jpeg_slices_are_read_unless_there_are_better_ones(tmp_path):
    write_slices(tmp_path, "s{}.JPG", np.sort(BYTES), "RGB")
    assert np.abs(opened(tmp_path, voxel_um=1).load() - np.sort(BYTES).astype(int)).mean() < 10
    write_slices(tmp_path)
    assert np.array_equal(opened(tmp_path, voxel_um=1).load(), BYTES)


@pytest.mark.parametrize("suffix", ["png", "bmp", "tif"])
@pytest.mark.parametrize("palette", ["inverted", "shuffled", "coloured"])
def test_a_palette_does_the_same_in_every_format(tmp_path, suffix, palette):
    greys = np.random.default_rng(0).permutation(256) if palette == "shuffled" else np.r_[255:-1:-1]
    for z, plane in enumerate(BYTES):
        picture = Image.fromarray(plane).convert("P")
        picture.putpalette(np.c_[greys, greys, greys * (palette != "coloured")].ravel().tolist())
        picture.save(tmp_path / f"{z}.{suffix}")
    scan = opened(tmp_path, voxel_um=1)
    assert np.array_equal(scan.load(), greys[BYTES] if palette == "shuffled" else BYTES)
    assert scan.volume.is_negative == (palette == "inverted")


@pytest.mark.parametrize("lossless_jpeg", [False, True])
def test_dicom_series_is_ordered_by_position(tmp_path, lossless_jpeg):
    names = np.random.default_rng(0).permutation(len(SIGNED))
    for z, name in enumerate(names):
        write_dicom(tmp_path / f"IM{name}", SIGNED[z], 0.04 * z - 3, lossless_jpeg=lossless_jpeg)
    write_dicom(tmp_path / "overview.dcm", SIGNED[0, :5], series="1.2.4")
    scan = opened(tmp_path)
    assert np.array_equal(scan.load(), SIGNED)
    assert scan.edges_m == pytest.approx((40e-6, 20e-6, 20e-6))
    with pytest.raises(InputError, match="Give the folder"):
        opened(tmp_path / "IM0")
    (tmp_path / f"IM{names[5]}").unlink()
    with pytest.raises(InputError, match=f"missing between IM{names[4]} and IM{names[6]}"):
        opened(tmp_path)
    write_dicom(tmp_path / "other.dcm", SIGNED, series="1.2.5")
    with pytest.raises(InputError, match=r"two series.*slices"):
        opened(tmp_path)


def test_projections_are_passed_over_and_other_series_need_a_choice(tmp_path):
    write_slices(tmp_path, "foam{}.tif", np.zeros((20, 5, 5), np.uint8))
    write_slices(tmp_path)
    assert np.array_equal(opened(tmp_path, voxel_um=1).load(), BYTES)
    write_slices(tmp_path, "other_rec{}.bmp", BYTES[::-1])
    with pytest.raises(InputError, match="two series"):
        opened(tmp_path, voxel_um=1)
    assert np.array_equal(opened(tmp_path, voxel_um=1, slices="other*").load(), BYTES[::-1])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda file: file.unlink(), "slice 7 is missing"),
        (lambda file: Image.new("L", (8, 9)).save(file), "foam_rec7.bmp is 9 × 8"),
        (lambda file: file.write_bytes(file.read_bytes()[:-20]), "foam_rec7.bmp is truncated"),
        (lambda file: Image.new("RGB", (7, 9), "red").save(file), "in colour"),
        (lambda file: file.with_name("foam_rec07.bmp").write_bytes(b""), "both slice 7"),
    ],
)
def test_spoilt_folder(tmp_path, spoil, message):
    write_slices(tmp_path)
    spoil(tmp_path / "foam_rec7.bmp")
    with pytest.raises(InputError, match=message):
        opened(tmp_path, voxel_um=1).load()
