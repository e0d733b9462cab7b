"""The random generators that code reaches without being handed one."""

import copy
import hashlib
import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from simstudy.study.copies import global_generators


@dataclass(frozen=True)
class _Library:
    seed: Callable[[Any, bytes], object]
    state: Callable[[Any], Any]


def _numba_states(helpers: Any) -> tuple[int, int]:
    return helpers.rnd_get_np_state_ptr(), helpers.rnd_get_py_state_ptr()


def _seed_numba(helpers: Any, seed: bytes) -> None:
    # The public way is a jitted call of np.random.seed, which every worker would have to compile.
    for which, state in enumerate(_numba_states(helpers)):
        helpers.rnd_seed(state, hashlib.sha256(seed + bytes([which])).digest())


def _numpy_state(_: Any) -> Any:
    _, words, *rest = np.random.get_state()
    return np.asarray(words).tobytes(), rest


# By module, of which only those that are imported count. SciPy's distributions use NumPy's.
_LIBRARIES = {
    "numpy": _Library(lambda _, seed: np.random.seed(np.frombuffer(seed, "<u4")), _numpy_state),
    "sys": _Library(
        lambda _, seed: random.seed(int.from_bytes(seed[::-1])), lambda _: random.getstate()
    ),
    "numba._helperlib": _Library(
        _seed_numba, lambda helpers: list(map(helpers.rnd_get_state, _numba_states(helpers)))
    ),
    "torch": _Library(
        lambda torch, seed: torch.default_generator.manual_seed(int.from_bytes(seed[:7])),
        lambda torch: torch.default_generator.get_state().numpy().tobytes(),
    ),
}

_OWN = (np.random.BitGenerator, np.random.RandomState, random.Random)
_current = [b""]
_offspring: Counter[str] = Counter()


def imported() -> list[str]:
    return [name for name in _LIBRARIES if name in sys.modules]


def seed_all(seed: bytes) -> None:
    _current[0] = seed
    _offspring.clear()
    for name, library in _LIBRARIES.items():
        if module := sys.modules.get(name):
            library.seed(module, seed)


def seed_library(name: str) -> None:
    """For one that is first imported in the middle of a call."""
    _LIBRARIES[name].seed(sys.modules[name], _current[0])


def libraries() -> list[str]:
    return list(_LIBRARIES)


def offspring_seed(kind: str) -> bytes:
    """For the next piece of work of this kind that the current call hands to another process."""
    _offspring[kind] += 1
    return hashlib.sha256(_current[0] + f"{kind} {_offspring[kind]}".encode()).digest()


def _copy_with_generators(value: Any) -> tuple[Any, list[Any]]:
    memo: dict[int, Any] = {id(each): each for each in global_generators()}
    copied = copy.deepcopy(value, memo)
    return copied, [memo[id(part)] for part in memo.get(id(memo), ()) if isinstance(part, _OWN)]


def holds_generator(value: Any) -> bool:
    try:
        return bool(_copy_with_generators(value)[1])
    except Exception:  # it cannot be copied, which each fit then reports
        return False


def reseeded_copy(value: Any) -> Any:
    """Of code or its options. Plain copies of a generator would give each fit the same numbers."""
    copied, generators = _copy_with_generators(value)
    for own in generators:
        if isinstance(own, np.random.BitGenerator):
            own.state = type(own)([own.random_raw(), *np.random.bytes(16)]).state
        elif isinstance(own, np.random.RandomState):  # it may hold a normal in reserve
            own.set_state({**own.get_state(legacy=False), "has_gauss": 0})
        else:
            own.seed(own.randbytes(8) + np.random.bytes(16))
    return copied


def states() -> list[Any]:
    """Changes when any of the generators is used."""
    return [_offspring.total(), *(_LIBRARIES[n].state(sys.modules[n]) for n in imported())]


@contextmanager
def left_as_found() -> Iterator[None]:
    """For work in the caller's own process."""
    numpy_state, python_state = np.random.get_state(), random.getstate()
    helpers, torch = sys.modules.get("numba._helperlib"), sys.modules.get("torch")
    numba_states = {s: helpers.rnd_get_state(s) for s in _numba_states(helpers)} if helpers else {}
    torch_state = torch and torch.default_generator.get_state()
    try:
        yield
    finally:
        np.random.set_state(numpy_state)
        random.setstate(python_state)
        for pointer, state in numba_states.items():
            sys.modules["numba._helperlib"].rnd_set_state(pointer, state)
        if torch:
            torch.default_generator.set_state(torch_state)
