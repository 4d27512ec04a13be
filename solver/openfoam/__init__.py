"""OpenFOAM's programs and files."""
