"""Scans whose voxels are inverted, compressed, linked or placed in ways that can mislead."""

import bz2
import gzip
import lzma
import zlib

import h5py
import imagecodecs
import numpy as np
import pydicom
import pytest
import tifffile
from scan_files import BYTES, SIGNED, hdf5, metaimage, vgi
from scan_images import opened, write_dicom

from carriercfd.physics.errors import InputError
from carriercfd.workflow.study.scan import ScanKeys


def series(folder, positions, step=0.02, **tags):
    """Slice z holds the value z. The files are numbered against the positions."""
    tags = {"PixelSpacing": [step, step], "SliceThickness": step} | tags
    for z, position in positions.items():
        write_dicom(folder / f"{900 - z}.dcm", np.full((5, 5), z), position, **tags)


@pytest.mark.parametrize("kind", ["MONOCHROME1", "stack", "slices", "one directory"])
def test_a_negative_is_warned_of_until_invert_is_set(tmp_path, kind):
    plates = np.broadcast_to(np.arange(20) % 10 < 4, (8, 20, 20))
    stored, path = np.where(plates, 10, 200).astype(np.uint8), tmp_path / "a"
    if kind == "MONOCHROME1":
        write_dicom(path, stored.astype(int), PhotometricInterpretation=kind)
    elif kind == "slices":
        path.mkdir()
        for z, plane in enumerate(stored):
            tifffile.imwrite(path / f"{z}.tif", plane, photometric="miniswhite")
    else:
        path = path.with_suffix(".tif")
        tifffile.imwrite(path, stored, photometric="miniswhite", truncate=kind != "stack")
    for invert, porosity in ((False, 0.4), (True, 0.6)):
        keys = ScanKeys(type="scan", path=path, voxel_um=20, invert=invert, round_sample=False)
        found = keys.build().morphology()
        assert found.porosity == pytest.approx(porosity)
        assert any("invert: true" in warning for warning in found.warnings) != invert


CODECS = {
    51: (lambda plane: imagecodecs.jpeg8_encode(plane, level=100, bitspersample=12), 2),
    80: (imagecodecs.jpegls_encode, 0),
    90: (lambda plane: imagecodecs.jpeg2k_encode(plane, codecformat="j2k", reversible=True), 0),
    110: (lambda plane: imagecodecs.jpegxl_encode(plane, lossless=True), 0),
    201: (lambda plane: imagecodecs.htj2k_encode(plane, reversible=True), 0),
}


def compressed_dicom(path, image, syntax, encode):
    write_dicom(path, image, BitsStored=12, HighBit=11, PixelRepresentation=0, RescaleIntercept=0)
    data = pydicom.dcmread(path)
    data.PixelData = pydicom.encaps.encapsulate([encode(p.astype(np.uint16)) for p in image])
    data["PixelData"].is_undefined_length = True
    data.file_meta.TransferSyntaxUID = pydicom.uid.JPEGLossless
    data.save_as(path)
    # pydicom writes only the syntaxes that it knows; the length of its group is not read.
    old, new = (f"1.2.840.10008.1.2.4.{n}".ljust(24, "\0").encode() for n in (57, syntax))
    path.write_bytes(path.read_bytes().replace(b"\x16\0" + old[:22], b"\x18\0" + new))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("syntax", CODECS)
def test_compressed_dicom(tmp_path, syntax):
    image, (encode, loss) = SIGNED % 4096, CODECS[syntax]
    compressed_dicom(tmp_path / "a.dcm", image, syntax, encode)
    assert np.abs(opened(tmp_path / "a.dcm").load() - image).max() <= loss


def test_an_unknown_compression_is_named(tmp_path):
    compressed_dicom(tmp_path / "a.dcm", SIGNED, 102, np.ndarray.tobytes)
    with pytest.raises(InputError, match=r"compressed as MPEG-4.*uncompressed"):
        opened(tmp_path / "a.dcm").load()


@pytest.mark.parametrize("seed", range(12))
def test_rounded_positions_give_the_stated_step_and_hide_no_gap(tmp_path, seed):
    chance = np.random.default_rng(seed)
    step = [0.0164, 0.01, 0.0047, round(chance.uniform(0.005, 0.03), 4)][seed % 4]
    count, start = chance.integers(16, 40), chance.uniform(-50, 50)
    series(tmp_path, {z: round(start + z * step, 2) for z in range(count)}, step)
    scan = opened(tmp_path)
    assert scan.load()[:, 0, 0].tolist() == list(range(count))
    assert scan.edges_m == pytest.approx([step / 1e3] * 3)
    (tmp_path / f"{900 - chance.integers(2, count - 2)}.dcm").unlink()
    with pytest.raises(InputError, match="evenly spaced"):
        opened(tmp_path)


@pytest.mark.parametrize("change", [4, 12, 20])
def test_a_step_that_changes_is_refused(tmp_path, change):
    series(tmp_path, {z: 0.05 * z + 0.013 * max(z - change, 0) for z in range(24)}, 0.05)
    with pytest.raises(InputError, match=f"from 50 to 63 µm at {900 - change}.dcm"):
        opened(tmp_path)


@pytest.mark.parametrize("target", ["/entry/volume", "/entry"])
def test_hdf5_links_are_followed_and_their_files_are_sources(tmp_path, target):
    master, data = tmp_path / "master.nxs", tmp_path / "data.h5"
    hdf5(data, SIGNED)
    with h5py.File(master, "w") as file:
        file["scan/linked"] = h5py.ExternalLink("data.h5", target)
        file["scan/alias"], file["scan/loop"] = h5py.SoftLink("linked"), h5py.SoftLink("/scan")
    for keys in ({}, {"dataset": "scan/linked" + "/volume" * (target == "/entry")}):
        scan = opened(master, **keys)
        assert np.array_equal(scan.load(), SIGNED) and scan.voxel_m == pytest.approx(20e-6)
        assert scan.volume.sources == [master, data]
    data.unlink()
    with pytest.raises(InputError, match=r"link to .* in data\.h5, which is missing"):
        opened(master)


def test_an_image_in_the_file_comes_before_a_linked_one(tmp_path):
    hdf5(tmp_path / "a.h5", SIGNED)
    hdf5(tmp_path / "b.h5", BYTES)
    with h5py.File(tmp_path / "a.h5", "a") as file:
        file["alias"] = h5py.SoftLink("/entry/volume")
        file["raw"] = h5py.ExternalLink("b.h5", "/entry/volume")
    scan = opened(tmp_path / "a.h5")
    assert np.array_equal(scan.load(), SIGNED) and "linked 'raw'" in scan.warnings[0]


def virtual(folder, named=str, parts=3):
    layout = h5py.VirtualLayout(SIGNED.shape, SIGNED.dtype)
    for n in range(parts):
        hdf5(folder / f"{n}.h5", SIGNED[4 * n : 4 * n + 4])
        layout[4 * n : 4 * n + 4] = h5py.VirtualSource(named(f"{n}.h5"), "entry/volume", (4, 9, 7))
    with h5py.File(folder / "all.h5", "w") as file:
        file.create_virtual_dataset("volume", layout)
    return folder / "all.h5"


@pytest.mark.parametrize("named", [str, "/another/machine/{}".format])
def test_a_virtual_dataset_has_its_parts_as_sources(tmp_path, named):
    scan = opened(virtual(tmp_path, named), voxel_um=1)
    assert np.array_equal(scan.load(), SIGNED)
    assert set(scan.volume.sources) == set(tmp_path.iterdir())


def test_a_virtual_dataset_may_name_its_own_file(tmp_path):
    hdf5(tmp_path / "a.h5", SIGNED)
    layout = h5py.VirtualLayout((8, 9, 7), SIGNED.dtype)
    layout[:4] = h5py.VirtualSource("./a.h5", "entry/volume", SIGNED.shape)[2:6]
    layout[4:] = h5py.VirtualSource(".", "entry/volume", SIGNED.shape)[6:10]
    with h5py.File(tmp_path / "a.h5", "a") as file:
        file.create_virtual_dataset("part", layout)
    assert np.array_equal(
        opened(tmp_path / "a.h5", dataset="part", voxel_um=1).load(), SIGNED[2:10]
    )


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda file: file.unlink(), r"1\.h5, which is missing"),
        (lambda file: h5py.File(file, "w").close(), r"1\.h5, which is missing"),
        (lambda file: hdf5(file, SIGNED[:3]), r"1\.h5, which is missing or too small"),
        (lambda file: file.write_bytes(file.read_bytes()[:-99]), r"1\.h5 is truncated"),
        (lambda file: virtual(file.parent, parts=2), "no source for 33%"),
    ],
)
def test_a_virtual_dataset_that_lacks_a_part_is_refused(tmp_path, spoil, message):
    path = virtual(tmp_path)
    spoil(tmp_path / "1.h5")
    with pytest.raises(InputError, match=message):
        opened(path, voxel_um=1)


def test_hdf5_with_its_voxels_in_a_raw_file(tmp_path):
    raw = tmp_path / "a.raw"
    raw.write_bytes(b"head" + SIGNED.tobytes())
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("a", SIGNED.shape, SIGNED.dtype, external=[("a.raw", 4, SIGNED.nbytes)])
    scan = opened(tmp_path / "a.h5", voxel_um=1)
    assert np.array_equal(scan.load(), SIGNED) and raw in scan.volume.sources
    raw.write_bytes(SIGNED[:8].tobytes())
    with pytest.raises(InputError, match="truncated"):
        opened(tmp_path / "a.h5", voxel_um=1)


def nrrd_header(**fields):
    fields = {"type": "uchar", "dimension": 3, "sizes": "7 9 12", "encoding": "raw"} | fields
    return "NRRD0004\n" + "".join(f"{k.replace('_', ' ')}: {v}\n" for k, v in fields.items())


@pytest.mark.parametrize("attached", [False, True])
@pytest.mark.parametrize(("encoding", "pack"), [("raw", bytes), ("gzip", gzip.compress)])
def test_nrrd_skips_lines_before_unpacking_and_bytes_after(tmp_path, attached, encoding, pack):
    data = b"# vtk\r\n\nLOOKUP_TABLE default\n" + pack(b"12345" + BYTES.tobytes())
    header = nrrd_header(encoding=encoding, line_skip=3, byte_skip=5).encode()
    (tmp_path / "a.dat").write_bytes(data)
    (tmp_path / "a.nhdr").write_bytes(header + (b"\n" + data if attached else b"data file: a.dat"))
    assert np.array_equal(opened(tmp_path / "a.nhdr", voxel_um=1).load(), BYTES)


@pytest.mark.parametrize("header", ["a.mhd", "a.nhdr", "a.vgi"])
@pytest.mark.parametrize(("end", "module"), [(".gz", gzip), (".bz2", bz2), (".xz", lzma)])
def test_a_data_file_that_was_packed_later(tmp_path, header, end, module):
    path = tmp_path / header
    if header == "a.nhdr":
        # Noise, which is larger packed than plain
        path.write_text(nrrd_header(data_file="data.raw"))
        (tmp_path / "data.raw").write_bytes(BYTES.tobytes())
    else:
        (metaimage if header == "a.mhd" else vgi)(path, BYTES)
    (data,) = set(tmp_path.iterdir()) - {path}
    data.write_bytes(module.compress(data.read_bytes()))
    assert np.array_equal(opened(path, voxel_um=1).load(), BYTES)
    data.rename(f"{data}{end}")
    assert np.array_equal(opened(path, voxel_um=1).load(), BYTES)


def test_voxels_that_only_start_like_an_archive(tmp_path):
    image = BYTES.copy()
    image[0, 0, :3] = list(b"BZh")
    (tmp_path / "a.nhdr").write_text(nrrd_header(data_file="a.zraw"))
    for content in (image.tobytes(), zlib.compress(image.tobytes())):
        (tmp_path / "a.zraw").write_bytes(content)
        assert np.array_equal(opened(tmp_path / "a.nhdr", voxel_um=1).load(), image)
