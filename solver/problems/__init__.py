"""What is solved: flow, heat and species, steady or in time, and conduction."""
