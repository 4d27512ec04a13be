"""What there is to do for a study, and the keys by which finished work is known."""
