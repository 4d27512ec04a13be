# Published foams beside the fits to their experiments; see docs/methods/validation.md. The presets have
# the porosity of Piątek (2019), Tab. 6. Where Tab. 5 differs by more than 0.01, that follows too.
schema: 2
velocities_m_s: [0.5, 1, 1.7]
heating: [flux, temperature]
mesh: {levels: [1]}
structures:
  Al-20: {preset: Al-20, periodic: true}
  NC-0610: {preset: NC-0610, periodic: true}
  NC-0610-table-5: {preset: NC-0610, periodic: true, porosity: 0.88}
  NC-4753: {preset: NC-4753, periodic: true, velocities_m_s: [1]}
  NC-4753-table-5: {preset: NC-4753, periodic: true, velocities_m_s: [1], porosity: 0.86}
  Ni-2733: {preset: Ni-2733, periodic: true, velocities_m_s: [1]}
  Ni-2733-table-5: {preset: Ni-2733, periodic: true, velocities_m_s: [1], porosity: 0.88}
