# Written for the first release, which wrote results.tar.xz and baseline.json from it.
structures:
  duct: {type: channel, shape: square, side_mm: 2, length_mm: 3, wall: naca, wall_thickness_mm: 0.5}
  foam: {type: lattice, cell: kelvin, cell_mm: 4, porosity: 0.8, cells_along: 1, mesh_cell_um: 500}
velocities_m_s: [0.2]
heating: [flux]
pictures: none
