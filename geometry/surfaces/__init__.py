"""Triangle surfaces: reading, mending and writing them, and finding their inside."""
