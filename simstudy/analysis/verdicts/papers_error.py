"""How a figure varies at the paper's count of replicates, as far as ours can tell."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, betaln, chdtr, chdtri, ndtr

from simstudy.analysis.resampling import Rows
from simstudy.analysis.samples import Difference, Evidence
from simstudy.analysis.verdicts.spreads import SCORES, Curve, Normal, Spread, quantiles_of
from simstudy.analysis.verdicts.urn import from_urn
from simstudy.core.arrays import Floats

_SEED = 2
_LONGEST_RESAMPLE = 5_000
_LONGEST_EXACT_SUM = 100_000
_UNDERSTATED = 1.25  # how far the true error may exceed a formula's that takes the values as normal
_VARIANCES, _DRAWS_OF_EACH = 200, 100  # simulated, for a figure from one unit


@dataclass(frozen=True)
class Paper:
    """What is known of how the paper made a figure."""

    replicates: int
    one_unit: bool = False  # all of them shared one draw, whose effect is part of its error
    se: float = math.nan  # as printed
    percent: bool = False


@dataclass(frozen=True)
class Effort:
    shape: float  # the skewness and excess kurtosis up to which a figure is taken as normal
    resamples: int


GLANCE, VERDICT = Effort(0.3, 500), Effort(0.05, 6_000)


def spread_of(ours: Evidence, paper: Paper, effort: Effort) -> Spread:
    if ours.unit > 1:
        varies = paper.one_unit and ours.estimate.se > 0
        return _from_one_unit(ours, paper) if varies else _normal(ours, paper)
    values = ours.linear[ours.present] if ours.is_mean and ours.linear is not None else None
    if values is None:
        if _own_error_holds(ours, paper):
            return _normal(ours, paper)
        quantiles = _resampled(ours, paper, effort)
    elif _is_near_normal(values, min(len(values), paper.replicates), effort):
        return _normal(ours, paper)
    elif values.min() == values.max():
        quantiles = _never_seen_to_vary(ours, paper)
    elif not math.isnan(paper.se):
        quantiles = _studentized(ours, values, paper, effort)
    elif np.isin(values, (low := values.min(), high := values.max())).all():
        shares = _shares(int((values == high).sum()), len(values), _with_values(ours, paper))
        quantiles = low + (high - low) * shares
    else:
        quantiles = _resampled(ours, paper, effort)
    if np.isnan(quantiles).any():
        return _normal(ours, paper)
    return Curve(quantiles, rough=ours.size < 2 * paper.replicates)


def _with_values(ours: Evidence, paper: Paper) -> int:
    """The paper's replicates, less the share that gives no value here."""
    return max(round(paper.replicates * float(ours.present.mean())), 1)


def _own_error_holds(ours: Evidence, paper: Paper) -> bool:
    found = ours.estimate
    return not math.isnan(paper.se) and found.se <= _UNDERSTATED * found.mcse


def _monte_carlo_variance(ours: Evidence, paper: Paper) -> float:
    if _own_error_holds(ours, paper):
        return paper.se**2
    return ours.estimate.variance_within / _with_values(ours, paper)


def _normal(ours: Evidence, paper: Paper) -> Normal:
    found = ours.estimate
    return Normal(found.value, found.se**2 + _monte_carlo_variance(ours, paper), found.freedom)


def _is_near_normal(values: Floats, count: int, effort: Effort) -> bool:
    """Whether a mean of `count` of them is."""
    if values.min() == values.max():
        return False
    deviations = values - values.mean()
    deviations /= abs(deviations).max()
    squares = deviations * deviations
    variance = squares.mean()
    skewness = (squares * deviations).mean() / variance**1.5 / math.sqrt(count)
    kurtosis = ((squares * squares).mean() / variance**2 - 3) / count
    return bool(max(abs(skewness), abs(kurtosis)) <= effort.shape)


def _shares(hits: int, count: int, replicates: int) -> Floats:
    """The paper's share of hits, at SCORES: the values that Fisher's exact test accepts."""
    misses, below = count - hits, SCORES < 0
    lower = _beta_binomial(hits, misses + 1, replicates, ndtr(SCORES[below]))
    upper = 1 - _beta_binomial(misses, hits + 1, replicates, ndtr(-SCORES[~below]))
    return np.maximum.accumulate(np.concatenate([lower, upper]))


def _beta_binomial(a: int, b: int, trials: int, chances: Floats) -> Floats:
    """Quantiles, as shares of the trials."""
    if not a:
        return np.zeros_like(chances)
    if trials > _LONGEST_EXACT_SUM:
        centre, wider = a / (a + b), math.sqrt(1 + (a + b) / trials)
        return np.asarray(np.clip(centre + (betaincinv(a, b, chances) - centre) * wider, 0, 1))
    k = np.arange(trials + 1)
    logs = betaln(k + a, trials - k + b) - betaln(k + 1, trials - k + 1)
    below = np.cumsum(np.exp(logs - logs.max()))
    return np.searchsorted(below / below[-1], chances) / trials


def _never_seen_to_vary(ours: Evidence, paper: Paper) -> Floats:
    """A rate that is 0, 1 or 100 in all our replicates may miss in one of the paper's."""
    found = ours.estimate
    whole = 100 if paper.percent or found.value == 100 else 1
    rise = whole * _shares(0, found.count, _with_values(ours, paper))
    if found.value == 0:
        return rise - rise[::-1] if isinstance(ours, Difference) else rise
    return whole - rise[::-1] if found.value == whole else np.full(len(SCORES), np.nan)


def _samples(size: int, values: Floats | None, draws: int, effort: Effort) -> Iterator[Rows]:
    """As in the exact test, each extreme counts twice, since the paper may have gone beyond it."""
    pool = np.arange(size)
    if values is not None and not np.isnan(values[:size]).all():
        pool = np.append(pool, [np.nanargmin(values[:size]), np.nanargmax(values[:size])])
    return (pool[rows] for rows in from_urn(len(pool), draws, effort.resamples))


def _resampled(ours: Evidence, paper: Paper, effort: Effort) -> Floats:
    draws = min(paper.replicates, _LONGEST_RESAMPLE)
    figures = [ours.at(rows) for rows in _samples(ours.size, ours.linear, draws, effort)]
    quantiles = quantiles_of(np.concatenate(figures))
    if draws == paper.replicates:
        return quantiles
    # Shorter resamples are more skewed than the paper's, which would cut the short side too close.
    found, ours_share = ours.estimate, 1 / ours.size
    narrower = math.sqrt((1 / paper.replicates + ours_share) / (1 / draws + ours_share))
    scaled = (quantiles - found.value) * narrower
    normal = SCORES * math.sqrt(_normal(ours, paper).variance)
    wider = np.where(SCORES < 0, np.minimum(scaled, normal), np.maximum(scaled, normal))
    return np.maximum.accumulate(found.value + wider)


def _studentized(ours: Evidence, values: Floats, paper: Paper, effort: Effort) -> Floats:
    """A skewed mean and its printed error are low together, so their ratio is simulated."""
    found, draws = ours.estimate, min(max(_with_values(ours, paper), 2), _LONGEST_RESAMPLE)
    ratios = []
    for rows in _samples(len(values), values, draws, effort):
        theirs = values[rows]
        error = np.sqrt(theirs.var(axis=1, ddof=1) / draws + found.se**2)
        ratios.append((theirs.mean(axis=1) - found.value) / error)
    return found.value + quantiles_of(np.concatenate(ratios)) * math.hypot(paper.se, found.se)


def _from_one_unit(ours: Evidence, paper: Paper) -> Curve:
    """The variance between units is uncertain, most of all near 0, so it is drawn as well."""
    found, rng = ours.estimate, np.random.default_rng(_SEED)
    freedom, noise = found.freedom, found.variance_within / ours.unit
    squares = freedom * (found.variance_between + noise)
    # Its posterior: the variance of a unit's mean is squares / χ², and at least the noise.
    possible = chdtr(freedom, squares / noise) if noise else 1.0
    total = squares / chdtri(freedom, 1 - possible * (np.arange(_VARIANCES) + 0.5) / _VARIANCES)
    between = np.maximum(total - noise, 0)
    rest = found.se**2 * total / (squares / freedom) + _monte_carlo_variance(ours, paper)
    shape = _DRAWS_OF_EACH, _VARIANCES
    effects = _unit_effects(ours, shape, rng) * np.sqrt(between)
    simulated = found.value + effects + rng.standard_normal(shape) * np.sqrt(rest)
    return Curve(quantiles_of(simulated.ravel()))


def _unit_effects(ours: Evidence, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Draws with variance 1 and the smoothed shape of our units' means."""
    normal, units = rng.standard_normal(shape), ours.size // ours.unit
    if ours.linear is None or units < 2:
        return normal
    whole = ours.linear[: units * ours.unit]
    totals = np.nansum((whole - ours.estimate.value).reshape(units, -1), axis=1)
    if not totals.std():
        return normal
    width = 2 * units**-0.2  # wide, as it is the tails that matter
    drawn = rng.choice((totals - totals.mean()) / totals.std(), shape)
    effects: Floats = (drawn + width * normal) / math.hypot(1, width)
    return effects
