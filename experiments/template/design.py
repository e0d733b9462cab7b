"""A design takes a random generator and its parameters, and returns one replicate."""

from simstudy import Draw, ImpossibleCell


def gamma_sample(rng, n=30, skewness=0.0):
    """n values with mean 0, variance 1 and this skewness."""
    if n < 2 or skewness < 0:
        raise ImpossibleCell("an interval needs n >= 2, and skewness must not be negative")
    if skewness == 0:
        return Draw(rng.standard_normal(n), truth=0.0)
    shape = 4 / skewness**2
    return Draw((rng.gamma(shape, size=n) - shape) / shape**0.5, truth=0.0)
