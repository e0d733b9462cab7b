import pytest

from tests.store.samples import files, fill, fits, held, opened, packs, put


@pytest.fixture
def pack(tmp_path):
    """Two blocks: cell 1 with its outputs, and cell 2 without."""
    store = opened(tmp_path)
    put(store, 1, range(10))
    put(store, 2, range(10), outputs=False)
    store.close()
    return packs(tmp_path)[0]


def survivors(pack, damaged):
    pack.write_bytes(damaged)
    said = []
    found = held(opened(pack.parents[1], said.append))
    assert len(said) == 1 if found != fits([1, 2]) else len(said) <= 1
    return found


@pytest.mark.parametrize("stride", [29, pytest.param(2, marks=pytest.mark.slow)])
def test_a_changed_byte_gives_no_wrong_value_and_loses_only_its_block(pack, stride):
    whole, outcomes = pack.read_bytes(), set()
    shared = range(whole.index(b"PK\x03\x04", 1))  # the first member describes both blocks
    for at in range(0, len(whole), stride):
        for bits in (1, 255):
            found = survivors(pack, whole[:at] + bytes([whole[at] ^ bits]) + whole[at + 1 :])
            assert found or at in shared
            outcomes.add(frozenset(found))
    assert outcomes == {frozenset(fits(cells)) for cells in ([], [1], [2], [1, 2])}


def test_a_file_cut_short_keeps_the_blocks_before_the_cut(pack):
    whole = pack.read_bytes()
    counts = [len(survivors(pack, whole[:end])) for end in range(0, len(whole), 37)]
    assert counts == sorted(counts)
    assert set(counts) == {0, 10, 20}


def test_a_damaged_file_is_set_aside_once_its_intact_blocks_are_safe(tmp_path, pack):
    whole, said = pack.read_bytes(), []
    pack.write_bytes(whole[: whole.rindex(b"blocks/", 0, whole.index(b"index/"))])
    before, store = files(tmp_path), opened(tmp_path, said.append)
    assert held(store) == fits([1])
    assert files(tmp_path) == before
    store.close()
    assert [f"{pack} is damaged" in line for line in said] == [True]
    assert list(tmp_path.rglob("*.damaged")) == [pack.with_suffix(".npz.damaged")]
    assert held(opened(tmp_path)) == fits([1])


def test_compaction_does_not_copy_damage(tmp_path, pack):
    pack.write_bytes(pack.read_bytes().replace(b"\x93NUMPY", b"\x93NUMPI", 1))
    for cell in range(3, 8):
        fill(tmp_path, [cell])
    opened(tmp_path, lambda _: None).tidy()
    assert len(packs(tmp_path)) == 1
    assert held(opened(tmp_path)) == fits(range(2, 8))
