"""From the regions that a mesher wrote to checked OpenFOAM meshes."""

import re
from pathlib import Path

from PyFoam.Basics.FoamFileGenerator import FoamFileGenerator

from ...geometry.regions import read_faces
from ...geometry.structure import MeshInfo
from .case import copy_templates, remove_written, set_aside
from .fields import require_whole
from .finite_volumes import read_finite_volumes
from .poly_mesh import patch_entries, write_poly_mesh
from .programs import FoamError, run_program

_NUMBER = r"([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
# checkMesh faults that the schemes cope with: long cells are meant, and skewness has its own limit.
_TOLERATED = ("High aspect ratio", "Max skewness")
_GREATEST_SKEWNESS = 8.0
# The first release snapped its meshes with snappyHexMesh, and its result folders hold these.
_FIRST_RELEASE_FILES = ("images.npz", "surface.stl", "snappy/constant/triSurface/surface.stl")
_SNAPPY_FILES = frozenset({"cellLevel", "pointLevel", "level0Edge", "surfaceIndex"})


def poly_mesh(mesh_folder: Path, region: str) -> Path:
    """Return the polyMesh folder of one region of a mesh."""
    return mesh_folder / region / "constant" / "polyMesh"


def region_files(region: str) -> tuple[str, ...]:
    """List the files that a mesher may write for a region."""
    return f"{region}.msh", f"{region}.npz", f"{region}-mapping.npy"


def remove_mesh(mesh_folder: Path) -> None:
    """Delete the bulky files of one level, by name. Logs, dictionaries and users' files stay."""
    for name in (*region_files("fluid"), *region_files("solid"), *_FIRST_RELEASE_FILES):
        path = mesh_folder / name
        for written in (path, path.with_name(f".partial-{path.name}")):
            written.unlink(missing_ok=True)
    for case in ("fluid", "solid", "snappy"):
        remove_written(poly_mesh(mesh_folder, case), also=_SNAPPY_FILES)


def convert(mesh_folder: Path, region: str, info: MeshInfo) -> float:
    """Convert REGION.msh or .npz to the case REGION beside it. Returns OpenFOAM's CPU time."""
    case = mesh_folder / region
    mesh = poly_mesh(mesh_folder, region)
    remove_written(mesh, also=frozenset({region}))
    set_aside(mesh / "sets")  # gmshToFoam would delete it.
    copy_templates(case, "mesh")
    if faces := read_faces(region, mesh_folder):
        write_poly_mesh(faces, region, mesh)
        return check_mesh(case, region, info)
    conversion = run_program(["gmshToFoam", f"../{region}.msh"], case)
    require_whole(mesh, ("points", "faces", "owner", "neighbour", "boundary"))
    _type_patches(mesh / "boundary", region)
    return conversion.cpu_s + check_mesh(case, region, info)


def _type_patches(path: Path, region: str) -> None:
    """gmshToFoam types every patch `patch`. PyFoam's parser is not safe to use in threads."""

    def typed(entry: re.Match[str]) -> str:
        return entry[1] + str(FoamFileGenerator(patch_entries(entry[2], region)))

    boundary = re.sub(r"\s*physicalType\s+\w+;", "", path.read_text())
    path.write_text(re.sub(r"(\n\s*(\w+)\s*{[^}]*?)\btype\s+patch;\n", typed, boundary))


def check_mesh(case: Path, region: str, info: MeshInfo) -> float:
    """Run checkMesh, and hold volume and wall area to the exact values. Raises FoamError."""
    run = run_program(["checkMesh", "-constant"], case)
    report, log = "\n".join(run.lines), case / "log.checkMesh"
    faults = [
        line.strip(" *")
        for line in run.lines
        if line.lstrip().startswith("***") and not any(known in line for known in _TOLERATED)
    ]
    if "defaultFaces" in report:
        faults.append("some boundary faces belong to no patch")
    if _figure(report, "Max skewness =", log) > _GREATEST_SKEWNESS:
        faults.append(f"skewness over {_GREATEST_SKEWNESS:g}")
    volume = info.fluid_volume_m3 if region == "fluid" else info.solid_volume_m3
    # The buffers must not hide a missing wall, so both volumes are held to the carrier's scale.
    scale = min(volume, info.frontal_area_m2 * info.length_m)
    found_volume = _figure(report, "Total volume =", log)
    if abs(found_volume - volume) > info.tolerance * scale:
        faults.append(f"volume {found_volume:.5g} m³ where it should be {volume:.5g}")
    mesh = read_finite_volumes(case / "constant" / "polyMesh")
    area = mesh.areas("wall").sum() if "wall" in mesh.patches else 0.0
    if abs(area / info.wall_area_m2 - 1) > info.tolerance:
        faults.append(f"wall area {area:.5g} m² where it should be {info.wall_area_m2:.5g}")
    if faults:
        raise FoamError(f"the {region} mesh is unfit: {'; '.join(faults)}", log)
    return run.cpu_s


def _figure(report: str, label: str, log: Path) -> float:
    found = re.search(rf"{label} {_NUMBER}", report)
    if found is None:
        raise FoamError(f"checkMesh did not report '{label}'", log)
    return float(found[1])
