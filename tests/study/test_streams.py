import pickle

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from simstudy.batches import Address, Stream


@given(st.integers(0, 2**128 - 1), st.sampled_from(Stream), st.integers(0, 10**7))
def test_generators_made_in_bulk_are_numpys_own(entropy, stream, start):
    indices = range(start, start + 10)
    for index, ours in zip(indices, Address(entropy).generators(stream, indices), strict=True):
        plain = np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(stream, index)))
        assert ours.bit_generator.state == plain.bit_generator.state
    assert ours.spawn(2)[1].random() == plain.spawn(2)[1].random()
    assert pickle.loads(pickle.dumps(ours)).spawn(1)[0].random() == plain.spawn(1)[0].random()
