"""How the methods stand by one metric, in one cell and for one estimand."""

import math
from collections.abc import Mapping
from functools import cached_property

from simstudy.analysis.findings import LEVEL
from simstudy.analysis.paired import PairedTest, distance_test, holm, paired_test
from simstudy.analysis.samples import Difference, Sample
from simstudy.analysis.values import shortfall


class Contest:
    def __init__(self, samples: Mapping[str, Sample], best: str | float, ratios: bool) -> None:
        self.samples, self._best, self._ratios = samples, best, ratios
        self.target = math.nan if isinstance(best, str) else float(best)
        self._pairs: dict[tuple[str, str], Difference] = {}
        self._tests: dict[tuple[str, str], tuple[PairedTest, PairedTest]] = {}

    def _shortfall(self, value: float) -> float:
        # Rounded, so that 0.94 and 0.96 are equally far from 0.95.
        return float(f"{shortfall(self._best, value):.12g}")

    def pair(self, a: str, b: str) -> Difference:
        if (a, b) not in self._pairs:
            self._pairs[a, b] = Difference(self.samples[a], self.samples[b])
        return self._pairs[a, b]

    def tests(self, a: str, b: str) -> tuple[PairedTest, PairedTest]:
        """That of a − b, and that which decides: of their distances, if there is a target."""
        if (b, a) in self._tests:
            plain, deciding = self._tests[b, a]
            return -plain, -deciding
        if (a, b) not in self._tests:
            pair = self.pair(a, b)
            plain = deciding = paired_test(pair, ratios=self._ratios)
            if not math.isnan(self.target):
                deciding = distance_test(pair, plain, self.target, ratios=self._ratios)
            self._tests[a, b] = plain, deciding
        return self._tests[a, b]

    def _ahead(self, test: PairedTest) -> bool:
        value = test.difference.value
        return value > 0 if self._best == "high" else value < 0

    def _beats(self, a: str, b: str) -> bool:
        test = self.tests(a, b)[1]
        return test.p_value < LEVEL and self._ahead(test)

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Of the methods that can be ranked, best first.

        Figures that rest on different replicates can mislead, so a method that loses the paired
        test to another comes after it.
        """
        found = {name: self._shortfall(each.estimate.value) for name, each in self.samples.items()}
        order = sorted(
            (name for name in found if not math.isnan(found[name])), key=found.__getitem__
        )
        if any(self.samples[name].estimate.count < self.samples[name].size for name in order):
            order = self._by_losses(order)
        ranks: dict[str, int] = {}
        for place, name in enumerate(order):
            before = order[place - 1]
            level = place and found[name] == found[before] and not self._beats(before, name)
            ranks[name] = ranks[before] if level else place + 1
        return ranks

    def _by_losses(self, left: list[str]) -> list[str]:
        order = []
        while left:
            losses = [sum(self._beats(a, b) for a in left if a != b) for b in left]
            order.append(left.pop(losses.index(min(losses))))
        return order

    def not_beaten(self) -> list[str]:
        """The methods that the first does not beat, after Holm's correction."""
        winner, *others = self.ranks
        tests = [self.tests(winner, other)[1] for other in others]
        adjusted = holm([test.p_value for test in tests])
        return [
            other
            for other, test, p in zip(others, tests, adjusted, strict=True)
            if not (p < LEVEL and self._ahead(test))
        ]
