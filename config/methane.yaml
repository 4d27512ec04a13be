# Which carrier converts 95 % of 2000 ppm of methane at 723 K for the least pressure drop?
# The inlet and the activation energy are those of Gancarczyk (2019); k0 is an invented example.
name: Lean methane combustion at 723 K
reactor:
  reactant: methane
  inlet_ppm: 2000
  temperature_K: 723
  velocities_m_s: [1, 3]
  kinetics: {k0_1_s: 1.0e+8, activation_kJ_mol: 62, heat_of_reaction_kJ_mol: combustion}
  washcoat: {thickness_um: 30, diffusivity_m2_s: 3.0e-6}
  target_conversion: 0.95
structures:
  monolith: {preset: 400/6.5}
  stack: {preset: SKw3, stack: {gap_mm: 3}, periodic: true}
  foam: {type: lattice, cell: kelvin, cell_mm: 3, porosity: 0.85, periodic: true}
