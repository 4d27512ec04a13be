"""Iterating a steady case to convergence."""
