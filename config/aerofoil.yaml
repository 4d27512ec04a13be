# Does any wall beat the published SKw6 in heat transfer at equal pressure drop?
# It takes about a minute.
schema: 2
name: Which wall beats SKw6?
velocities_m_s: [0.7, 1.2, 2]   # wide enough for every wall to reach one pressure drop
heating: [temperature]          # the nearest to a fast reaction
pictures: none
structures:
  SKw6: {preset: SKw6}          # 0.95 mm thick, at 0.3 of its length
  wall:
    preset: SKw6
    sweep: {wall_thickness_mm: [0.3, 0.6, 0.95], thickest_at: [0.15, 0.5]}
