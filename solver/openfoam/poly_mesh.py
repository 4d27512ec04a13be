"""Writing OpenFOAM's binary polyMesh."""

from pathlib import Path

import numpy as np

from ...geometry.regions import Faces
from ...physics.files import atomic

_HEADER = """FoamFile
{{
    version     2.0;
    format      binary;
    arch        "LSB;label=32;scalar=64";
    class       {kind};
    object      {name};
}}

"""


def patch_entries(patch: str, region: str) -> dict[str, str]:
    """Return the dictionary entries that give the type of a patch that is not cyclic."""
    if patch != "wall":
        return {"type": "symmetry" if patch == "sides" else "patch"}
    # With one region alone, a mapped wall is a plain wall.
    return {
        "type": "mappedWall",
        "sampleMode": "nearestPatchFace",
        "sampleRegion": "solid" if region == "fluid" else "fluid",
        "samplePatch": "wall",
    }


def write_poly_mesh(faces: Faces, region: str, folder: Path) -> None:
    """Write a region as a binary polyMesh."""
    offsets = np.append(0, np.cumsum(faces.sizes, dtype=np.int64))
    files = {
        "points": ("vectorField", _list(faces.points, "<f8")),
        "faces": ("faceCompactList", _list(offsets) + _list(faces.nodes)),
        "owner": ("labelList", _list(faces.owner)),
        "neighbour": ("labelList", _list(faces.neighbour)),
        "boundary": ("polyBoundaryMesh", _boundary(faces, region).encode()),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, (kind, body) in files.items():
        with atomic(folder / name) as partial:
            partial.write_bytes(_HEADER.format(kind=kind, name=name).encode() + body)


def _list(values: np.ndarray, kind: str = "<i4") -> bytes:
    # OpenFOAM expects no brackets after the count of an empty binary list.
    content = b"(" + values.astype(kind).tobytes() + b")" if len(values) else b""
    return f"\n{len(values)}\n".encode() + content + b"\n"


def _boundary(faces: Faces, region: str) -> str:
    counts = [count for _, count, _ in faces.patches]
    starts = len(faces.neighbour) + np.cumsum(counts) - counts
    first_node = np.cumsum(faces.sizes, dtype=np.int64) - faces.sizes
    start_of = {name: start for (name, _, _), start in zip(faces.patches, starts, strict=True)}
    blocks = []
    for name, count, joined in faces.patches:
        entries = patch_entries(name, region)
        if joined:
            # Stated, so that nothing is guessed from a seam that is not flat.
            ends = faces.nodes[first_node[[start_of[name], start_of[joined]] if count else [0, 0]]]
            shift = faces.points[ends[1]] - faces.points[ends[0]]
            entries = {"type": "cyclic", "neighbourPatch": joined, "transform": "translational"}
            entries["separationVector"] = "({:.17g} {:.17g} {:.17g})".format(*shift)
        entries |= {"nFaces": str(count), "startFace": str(start_of[name])}
        lines = "".join(f"        {key:<15} {value};\n" for key, value in entries.items())
        blocks.append(f"    {name}\n    {{\n{lines}    }}\n")
    return f"{len(blocks)}\n(\n{''.join(blocks)})\n"
