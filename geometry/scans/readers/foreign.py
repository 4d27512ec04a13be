"""Formats that are known but not read, so that a refusal can name them."""

from pathlib import Path

_EXPORT = "which is not read. Export it as TIFF slices or NRRD"
_BY_SUFFIX = {
    _EXPORT: {
        "a Zeiss Xradia file": ".txm .txrm .xrm",
        "a Zeiss microscope image": ".czi .lsm .zvi",
        "a Scanco image": ".aim .isq .rsq",
        "a VGStudio project": ".vgl .vgp",
        "a Fraunhofer REK volume": ".rek",
        "a Nikon scan description": ".xtekct",
        "a Nikon microscope image": ".nd2",
        "a Leica microscope image": ".lif",
        "a Phoenix datos scan description": ".pca .pcr",
        "a North Star Imaging volume": ".nsihdr .nsidat .nsipro",
        "an Amira or Avizo project": ".hx",
        "a Dragonfly file": ".orsobject .orssession",
        "a GeoDict file": ".gdt .gad",
        "an Imaris image": ".ims",
        "an Analyze image": ".hdr",
        "an MRC image": ".mrc .mrcs .rec",
        "a Gatan image": ".dm3 .dm4",
        "an ESRF data file": ".edf",
        "a FITS image": ".fits .fit",
        "a MINC image": ".mnc",
        "a FreeSurfer image": ".mgh .mgz",
        "a GIPL image": ".gipl",
        "a NetCDF file": ".nc .cdf",
        "a MATLAB file": ".mat",
        "a Zarr or N5 store": ".zarr .n5 .zarray .zgroup",
        "an OpenVDB grid": ".vdb",
        "an XDMF description": ".xdmf .xmf",
        "a VTK file of another kind than .vti": ".pvti .vtr .vts .vtm .vtkhdf",
        "a JPEG 2000 picture": ".jp2 .j2k",
        "a GIF picture": ".gif",
        "a WebP picture": ".webp",
        "a Netpbm picture": ".pgm .pbm .ppm",
        "a video": ".avi .mp4 .mov",
    },
    "which is not read as a scan. Export it as STL": {
        "a STEP model": ".step .stp",
        "an IGES model": ".iges .igs",
        "a Wavefront OBJ surface": ".obj",
        "a PLY surface": ".ply",
        "an OFF surface": ".off",
        "a 3MF model": ".3mf",
        "an AMF model": ".amf",
        "a glTF model": ".gltf .glb",
        "an Amira surface": ".surf",
        "a VTK mesh": ".vtp .vtu",
        "a CAD program's own file": ".sldprt .ipt .f3d .fcstd .x_t .brep",
    },
    "which is not read. Unpack it first": {
        "a NumPy archive": ".npz",
        "an archive": ".tar .tgz",
    },
}
_BY_START: dict[str, dict[str, tuple[bytes, ...]]] = {
    "which is not read. Unpack it first": {
        "a ZIP archive": (b"PK\x03\x04",),
        "a gzip archive": (b"\x1f\x8b\x08",),
        "a bzip2 archive": (b"BZh9",),
        "an xz archive": (b"\xfd7zXZ",),
        "a 7-Zip archive": (b"7z\xbc\xaf",),
        "a RAR archive": (b"Rar!\x1a",),
        "a Zstandard archive": (b"\x28\xb5\x2f\xfd",),
    },
    "which is known by the end of its name. Give it that ending": {
        "a TIFF file (.tif)": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
        "an HDF5 file (.h5)": (b"\x89HDF",),
        "a NumPy array (.npy)": (b"\x93NUMPY",),
        "a NRRD file (.nrrd)": (b"NRRD0",),
        "an Amira file (.am)": (b"# AmiraMesh", b"# Avizo"),
        "a VTK file (.vtk)": (b"# vtk DataFile",),
        "a MetaImage (.mha)": (b"ObjectType",),
    },
    "not the scan itself. Fetch that with git lfs pull": {
        "a Git LFS pointer": (b"version https://git-lfs",),
    },
}


def foreign_format(path: Path) -> str | None:
    """Name a format that is not read and say what to do, in words that follow "<file> is"."""
    for advice, formats in _BY_SUFFIX.items():
        for name, suffixes in formats.items():
            if (path.suffix or path.name).lower() in suffixes.split():
                return f"{name}, {advice}"
    with path.open("rb") as file:
        start = file.read(32)
    for advice, signatures in _BY_START.items():
        for name, starts in signatures.items():
            if start.startswith(starts):
                return f"{name}, {advice}"
    return None
