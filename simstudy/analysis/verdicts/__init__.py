"""Does a published figure hold? docs/verdicts.md gives the method and its error rates."""

from simstudy.analysis.verdicts.confirmation import More
from simstudy.analysis.verdicts.judge import Judge
from simstudy.analysis.verdicts.judgement import Judgement
from simstudy.analysis.verdicts.referee import Referee

__all__ = ["Judge", "Judgement", "More", "Referee"]
