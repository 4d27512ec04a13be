"""A result folder and its tables, written and read back."""
