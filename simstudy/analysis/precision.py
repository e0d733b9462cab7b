"""How many replicates a cell needs for the precision asked."""

import math

from simstudy.analysis.cells import estimate
from simstudy.study.experiment import Simulation
from simstudy.study.replicates import CellReplicates

_ROUND_TO = 100
_FEWEST_UNITS = 10
_MARGIN = 1.05
_MOST_GROWTH = 4


def largest_error(study: Simulation, replicates: CellReplicates) -> float:
    """Of the main metric; infinite if a method has values but too few for an error."""
    found = [estimate(replicates, index, study.metrics[0]) for index in range(len(study.methods))]
    return max((math.inf if math.isnan(e.se) else e.se for e in found if e.count), default=0.0)


def replicates_needed(study: Simulation, replicates: CellReplicates) -> int:
    """Depends only on the replicates so far, never on the workers or on what else is stored."""
    count, unit = replicates.count, replicates.cell.unit
    if study.precision is None:
        return count
    growth = (largest_error(study, replicates) / study.precision) ** 2
    wanted = count if growth <= 1 else count * min(_MARGIN * growth, _MOST_GROWTH)
    wanted = max(wanted, _FEWEST_UNITS * unit)
    step = unit if wanted == count else math.lcm(unit, _ROUND_TO)
    return min(math.ceil(wanted / step) * step, study.max_replicates)
