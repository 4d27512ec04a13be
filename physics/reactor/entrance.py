"""The entrance of a bed."""


def development_length_m(dh_m: float, reynolds: float, schmidt: float) -> float:
    """Estimate the length over which the profiles of speed and concentration develop."""
    return dh_m * (1 + 0.05 * reynolds * max(schmidt, 1))
