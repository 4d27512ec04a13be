"""A script that turns part.step in its working folder into part.npz: triangles in mm."""

import sys

import gmsh
import numpy as np

# Twice the angle that a triangle may span on a curved face: circles get 126 to 36 sides, and so
# lose 0.04 to 0.5 % of their area. The more curved faces there are, the coarser each is cut.
FINEST_ANGLE, COARSEST_ANGLE = 0.1, 0.35
# The cost of a face against a sphere's, and the total that is still cut at the finest angle.
COSTS = {"Plane": 0, "Cylinder": 0.1, "Cone": 0.1}
FINEST_COST = 5


def main() -> None:
    """Write each triangle's corners, and the number of its solid; 0 is for loose faces."""
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    gmsh.model.occ.importShapes("part.step", highestDimOnly=False)
    gmsh.model.occ.synchronize()
    if not (faces := gmsh.model.getEntities(2)):
        sys.exit("it holds no faces")
    cost = sum(COSTS.get(gmsh.model.getType(*face), 1) for face in faces)
    angle = np.clip(FINEST_ANGLE * np.sqrt(cost / FINEST_COST), FINEST_ANGLE, COARSEST_ANGLE)
    gmsh.option.setNumber("Mesh.StlAngularDeflection", angle)
    gmsh.option.setNumber("Mesh.StlLinearDeflection", angle**2 / 4)
    gmsh.option.setNumber("Mesh.StlLinearDeflectionRelative", 1)
    # The CAD kernel's own triangles, which are long where a face is straight.
    gmsh.model.mesh.importStl()
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = coordinates.reshape(-1, 3)
    corners, solids = [], []
    for face in faces:
        nodes = gmsh.model.mesh.getElementsByType(2, face[1])[1].reshape(-1, 3)
        for solid in gmsh.model.getAdjacencies(*face)[0].tolist() or [0]:
            corners.append(points[nodes])
            solids.append(np.full(len(nodes), solid))
    np.savez("part.npz", corners=np.concatenate(corners), solids=np.concatenate(solids))


if __name__ == "__main__":
    main()
