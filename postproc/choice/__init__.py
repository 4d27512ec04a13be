"""Which carrier gives the most transfer for its pressure drop?"""
