velocities_m_s: [0.3]
heating: [temperature]
mesh: {levels: [1, 2]}
pictures: none
structures:
  kelvin: {type: lattice, cell: kelvin, cell_mm: 4, porosity: 0.85, periodic: true}
