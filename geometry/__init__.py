"""Channels, lattices, scans and parts, and their morphology and meshes."""
