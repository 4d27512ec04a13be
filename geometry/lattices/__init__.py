"""Generated lattices and random foams."""
