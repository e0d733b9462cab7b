"""Which reading of a method's return value suits a design's draws."""

from simstudy.batches import Draws, Reading
from simstudy.library.regression.returns import RegressionReading


def reading_for(draws: Draws) -> Reading:
    return RegressionReading() if RegressionReading.suits(draws) else Reading()
