"""Read the user's measurements from a spreadsheet or a text file.

The steps are `open_file`, `find_header`, `parse_heading`, `assign_columns`, `collect_rows` and
`parse_rows`. `reader` uses them for measurements, and `rig` for a rig's raw readings.
"""
