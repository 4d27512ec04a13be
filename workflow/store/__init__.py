"""The result folder: its lock, its manifest, and the records that no longer hold."""
