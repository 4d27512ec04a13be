"""Body-fitted meshes of any solid: a grid is split at the wall, snapped to it and given layers.

Points are (x, y, z) and arrays [x, y, z]. Lengths are in wall cells unless a name gives the unit.
"""
