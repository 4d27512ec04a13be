"""A wake followed in time."""
