"""Line up a method's estimates, errors, intervals and p-values with the truth, by estimand."""

import math
import reprlib
import warnings
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from simstudy.batches import Draws, Fits, Named, NotApplicable, stack
from simstudy.core.arrays import Floats

INFERENCE = ("estimate", "se", "ci_low", "ci_high", "p_value")
_ROUNDING = 1e-3  # one minus an approximate distribution function can fall a little below 0


class Reading:
    """Names are matched where both sides have them. A plain vector takes the other's, in order."""

    def __init__(self, fits: Fits, draws: Draws) -> None:
        self._fits, self._draws = fits, draws

    def has(self, *names: str) -> bool:
        return all(map(self._fits.has, names))

    def _fact(self, name: str) -> tuple[Named, bool]:
        draws = self._draws
        if name not in draws.shared:
            return stack(draws.each[name]) if draws.has(name) else ({}, False)
        values, named = stack([draws.shared[name]])
        return {key: np.repeat(value, len(draws)) for key, value in values.items()}, named

    @cached_property
    def _truth(self) -> tuple[Named, bool]:
        return self._fact("truth")

    def _returned(self, name: str) -> tuple[Named, bool]:
        fits = self._fits
        if fits.has(name):
            try:
                return stack(fits.outputs[name])
            except ValueError as problem:
                raise ValueError(f"in {name}, {problem}") from None
        if name == "estimate" and self._truth[1] and any(map(fits.has, self._truth[0])):
            # The method returned the estimates themselves, under the names of the truth.
            return {n: stack(fits.outputs[n])[0][""] for n in self._truth[0] if fits.has(n)}, True
        if name not in INFERENCE and fits.returned and not _is_container(fits.returned[0]):
            return stack(fits.attribute(name))
        raise NotApplicable(name)

    def _names(self, count: int) -> list[str] | None:
        """Those that a plain vector of this length takes."""
        for name in filter(self.has, INFERENCE):
            values, named = self._returned(name)
            if named and len(values) == count:
                return list(values)
        truth, named = self._truth
        return list(truth) if named and len(truth) == count else None

    def output(self, name: str) -> Named:
        values, named = self._returned(name)
        if len(values) == 1 and name in INFERENCE:
            truth, truth_named = self._truth
            if len(truth) <= 1 and not (named and truth_named):  # one estimand, however labelled
                return dict(zip(truth or [""], values.values(), strict=True))
        if named or len(values) == 1:
            return values
        names = self._names(len(values))
        if not names and name in ("estimate", "ci_low") and list(self._truth[0]) == [""]:
            # More likely an estimate with its interval, or a whole sample, than many estimands.
            raise ValueError(f"wrong shape: {name} is {len(values)} numbers, but the truth is one")
        return dict(zip(names or values, values.values(), strict=True))

    def fact(self, name: str, like: Named) -> Named:
        """For those estimands of `like` that have it."""
        if not self._draws.has(name):
            raise LookupError(f"the design gives no {name!r}; pass it as Draw(..., {name}=...)")
        values, named = self._truth if name == "truth" else self._fact(name)
        if not named and len(values) == len(like):
            return dict(zip(like, values.values(), strict=True))
        return matched(values, like, name)

    def standard_errors(self) -> Named:
        errors = self.output("se")
        if any((se < 0).any() for se in errors.values()):
            raise ValueError("the method's se is negative")
        return matched(errors, self.output("estimate"), "se") if self.has("estimate") else errors

    def _freedom(self, like: Named) -> dict[str, Floats | None]:
        """A replicate whose df is None has infinitely many, whatever the others give."""
        normal = [each is None for each in self._fits.outputs["df"]] if self.has("df") else [True]
        if all(normal):
            return dict.fromkeys(like)
        given = matched(self.output("df"), like, "df")
        return {
            name: np.where(normal, np.inf, given[name]) if name in given else None for name in like
        }

    def _wald(self) -> tuple[Named, Named, dict[str, Floats | None]]:
        """Estimates, errors and degrees of freedom. An infinite estimate is no result."""
        estimate, errors = self.output("estimate"), self.standard_errors()
        finite = {name: np.where(np.isinf(each), np.nan, each) for name, each in estimate.items()}
        return finite, errors, self._freedom(errors)

    def interval(self, level: float) -> tuple[Named, Named]:
        """The method's own, or else the one that its estimate and standard error give."""
        if self.has("ci_low", "ci_high"):
            low = self.output("ci_low")
            high = matched(self.output("ci_high"), low, "ci_high")
            if any((low[name] > end).any() for name, end in high.items()):
                warnings.warn("ci_low is above ci_high, which counts as a miss", stacklevel=1)
            return {name: low[name] for name in high}, high
        if self.has("se") and (self.has("ci_low") or self.has("ci_high")):
            raise ValueError("an interval needs ci_low and ci_high; give an open end as infinite")
        estimate, errors, freedom = self._wald()
        margins = {name: se * _critical(level, freedom[name]) for name, se in errors.items()}
        return (
            {name: estimate[name] - margin for name, margin in margins.items()},
            {name: estimate[name] + margin for name, margin in margins.items()},
        )

    def p_values(self, against: float) -> Named:
        """The method's own, or else those of the two-sided test that the estimand is `against`."""
        if self.has("p_value"):
            own = self.output("p_value")
            if not {bool, np.bool_}.isdisjoint(map(type, self._fits.outputs["p_value"])):
                raise ValueError("the method's p_value is true or false; give that another name")
            if any((p < -_ROUNDING).any() for p in own.values()):
                raise ValueError("the method's p_value is negative; return None for no result")
            return own
        estimate, errors, freedom = self._wald()
        with np.errstate(divide="ignore", invalid="ignore"):
            return {
                name: _two_sided(abs(estimate[name] - against) / se, freedom[name])
                for name, se in errors.items()
            }


def _is_container(returned: object) -> bool:
    """Its attributes, such as an array's `size`, are nothing that a method reports."""
    return type(returned).__module__.partition(".")[0] in ("builtins", "numpy", "pandas")


def matched(values: Named, like: Named, what: str) -> Named:
    """A single number serves every estimand. A replicate with no result matches anything."""
    if list(values) == [""]:
        return dict.fromkeys(like, values[""])
    if list(like) == [""] and np.isnan(like[""]).all():
        return like
    found = {name: values[name] for name in like if name in values}
    by_position = "1" in values and "1" in like and len(values) != len(like)
    if not found or by_position:
        raise ValueError(
            f"wrong shape: the method gives {_in_words(like)}, but {what} is {_in_words(values)}"
        )
    return found


def _in_words(values: Named) -> str:
    if "" in values:
        return "one number"
    return f"{len(values)} numbers" if "1" in values else f"for {reprlib.repr(list(values))}"


def _critical(level: float, freedom: Floats | None) -> Any:
    if freedom is None:
        return NormalDist().inv_cdf((1 + level) / 2)
    from scipy.special import stdtrit  # slow to import, and only needed here

    distinct, places = np.unique(freedom, return_inverse=True)
    critical = stdtrit(distinct, (1 + level) / 2)
    return np.where(distinct == np.inf, _critical(level, None), critical)[places]


def _two_sided(t: Floats, freedom: Floats | None) -> Floats:
    if freedom is None:
        return np.fromiter(map(math.erfc, (t / math.sqrt(2)).tolist()), float)
    from scipy.special import stdtr

    found, normal = np.asarray(2 * stdtr(freedom, -t)), freedom == np.inf
    found[normal] = _two_sided(t[normal], None)
    return found
