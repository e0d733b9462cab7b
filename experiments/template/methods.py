"""A method takes the data of a replicate, and returns its results by name."""

from scipy.special import ndtri, stdtrit


def interval(sample, multiplier):
    mean = sample.mean()
    margin = multiplier * sample.std(ddof=1) / len(sample) ** 0.5
    return {"estimate": mean, "ci_low": mean - margin, "ci_high": mean + margin}


def t_interval(sample, level=0.95):
    return interval(sample, stdtrit(len(sample) - 1, (1 + level) / 2))


def z_interval(sample, level=0.95):
    return interval(sample, ndtri((1 + level) / 2))
