import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from simstudy.config.experiment import load_experiment
from simstudy.library.nagai2012.design import Multivariate
from simstudy.study.published import sharing_units
from simstudy.study.streams import Address, Stream

MANY = range(200, 1400)  # enough draws of X to be seeded in bulk


@pytest.mark.parametrize("fixed_x", [False, True])
def test_a_batch_is_what_numpy_draws_at_its_address(fixed_x):
    design, address = Multivariate(fixed_x=fixed_x), Address(7)
    X, Y = design.draw(address, MANY).data
    x_root, y_root, _ = design.roots
    for replicate in 200, 655, 1399:
        block, offset = divmod(replicate, 100)
        rng = address.generator(Stream.PREDICTORS, 0 if fixed_x else block)
        x = rng.uniform(-1, 1, (30, 10)) @ x_root
        normals = address.generator(Stream.DATA, block).standard_normal((100, 30, 6))[offset]
        alone, row = (
            design.draw(address, range(replicate, replicate + 1)).data,
            MANY.index(replicate),
        )
        assert_array_equal(X[row], x)
        assert_allclose(Y[row], x @ design.beta + normals @ y_root.T, atol=1e-12)
        assert_array_equal(Y[row], alone[1][0])


def test_twin_cells_share_their_predictors_in_a_large_batch_too():
    twins = sharing_units(load_experiment("mgr_table1", {"n": 30}).cells[:2])
    first, second = (Multivariate().draw(twin.address, MANY).data for twin in twins)
    assert_array_equal(first[0], second[0])
    assert not np.array_equal(first[1], second[1])
