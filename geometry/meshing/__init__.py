"""Body-fitted and voxel meshes of a solid in a box: a lattice, a scan or a part."""
