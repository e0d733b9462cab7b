from dataclasses import dataclass

import numpy as np
import pytest

from simstudy.engine.fitting.digests import of_value


@dataclass(slots=True)
class Slotted:
    value: float


@pytest.mark.parametrize("wrap", [Slotted, lambda v: {v, "a"}, lambda v: {"module": np, "x": v}])
def test_a_digest_sees_the_data_in_any_container(wrap):
    assert of_value(wrap(1.5)) == of_value(wrap(1.5)) != of_value(wrap(2.5))
