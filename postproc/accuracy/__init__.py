"""How sure is a result? Mesh error, and drift from a baseline."""
