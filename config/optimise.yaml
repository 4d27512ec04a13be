# Which carrier with walls of at least 0.3 mm burns lean methane for the least pressure drop?
# This is a fast catalyst. For a slow one, set k0_1_s to 1.0e+7 and max_length_m to 0.4.
name: The best carriers for lean methane combustion
reactor:
  reactant: methane
  inlet_ppm: 2000
  temperature_K: 723
  velocities_m_s: [1]
  kinetics: {k0_1_s: 1.0e+10, activation_kJ_mol: 62, heat_of_reaction_kJ_mol: combustion}
  washcoat: {thickness_um: 30, diffusivity_m2_s: 3.0e-6}
  target_conversion: 0.95
  max_length_m: 0.04
structures:
  400-6.5: {preset: 400/6.5}
  SKw3-bed: {preset: SKw3, periodic: true}
  monolith:
    {type: channel, shape: square, wall: sharp, periodic: true,
     optimise: {side_mm: [2, 7], wall_thickness_mm: [0.3, 0.6]}}
  aerofoil-line:
    {type: channel, shape: square, wall: naca, wall_thickness_mm: 0.3, periodic: true,
     optimise: {side_mm: [2, 8], length_mm: [2, 12], stack.gap_mm: [0, 6]}}
  sharp-line:
    {type: channel, shape: square, wall: sharp, wall_thickness_mm: 0.3, stack: {gap_mm: 1},
     optimise: {side_mm: [2, 8], length_mm: [2, 12]}}
  aerofoil-offset:
    {type: channel, shape: square, wall: naca, wall_thickness_mm: 0.3, stack: {offset: true},
     optimise: {side_mm: [3, 9], length_mm: [2, 12]}}
  sharp-offset:
    {type: channel, shape: square, wall: sharp, wall_thickness_mm: 0.3, stack: {offset: true},
     optimise: {side_mm: [3, 9], length_mm: [2, 12]}}
  cubic:
    {type: lattice, cell: cubic, wall_thickness_mm: 0.3, cells_per_strut: 3, periodic: true,
     optimise: {cell_mm: [1, 4]}}
  kelvin:
    {type: lattice, cell: kelvin, wall_thickness_mm: 0.3, cells_per_strut: 3, periodic: true,
     optimise: {cell_mm: [2, 7]}}
