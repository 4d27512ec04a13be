# Written for release 0.2.0, which wrote results.tar.xz and baseline.json from it.
structures:
  duct: {type: channel, shape: square, side_mm: 2, length_mm: 3, wall: naca, wall_thickness_mm: 0.5}
  cell: {type: lattice, cell: kelvin, cell_mm: 4, porosity: 0.8, periodic: true, mesh_cell_um: 300}
velocities_m_s: [0.5]
heating: [temperature, conjugate]
reaction: {diffusivity_m2_s: 2.0e-5, rate_m_s: [0.1]}
conductivity: true
pictures: none
reactor:
  carriers: [monolith-100cpsi]
  velocities_m_s: [1]
  temperature_K: 723
  target_conversion: 0.9
  diffusivity_m2_s: 1.0e-4
  kinetics: {k0_m_s: 1, activation_kJ_mol: 0}
