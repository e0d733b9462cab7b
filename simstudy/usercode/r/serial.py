"""R's own serialisation (XDR, version 2), for vectors and lists with attributes.

R reads and writes it in C, and it is also an .rds file. The libraries that parse it need pandas.
"""

import struct
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

LOGICAL, INTEGER, DOUBLE, COMPLEX, CHARACTER, LIST, RAW = 10, 13, 14, 15, 16, 19, 24
NA_INTEGER = -(2**31)

_SYMBOL, _PAIR, _STRING, _NULL, _REFERENCE = 1, 2, 9, 254, 255
_IS_OBJECT, _HAS_ATTRIBUTES, _HAS_TAG = 1 << 8, 1 << 9, 1 << 10
_LATIN1, _UTF8 = 1 << 14, 1 << 15
_STORAGE = {LOGICAL: ">i4", INTEGER: ">i4", DOUBLE: ">f8", COMPLEX: ">c16", RAW: "u1"}
_HEADER = b"X\n" + struct.pack(">3i", 2, 0x040000, 0x020300)
_ONE, _TWO = struct.Struct(">i"), struct.Struct(">2i")


class Vector(NamedTuple):
    """An R value other than NULL, which is None."""

    kind: int
    items: Any  # a flat array; a list of str or None for CHARACTER; a list of values for LIST
    attributes: Mapping[str, "Vector"] = {}

    def text(self, attribute: str) -> list[str]:
        """An attribute such as names or class; empty if it has none."""
        found = self.attributes.get(attribute)
        return [item or "" for item in found.items] if found else []


def dumps(value: Vector | None) -> bytes:
    parts = [_HEADER]
    _write(value, parts)
    return b"".join(parts)


def _write(value: Vector | None, parts: list[bytes]) -> None:
    if value is None:
        parts.append(_ONE.pack(_NULL))
        return
    kind, items, attributes = value
    flags = kind | _HAS_ATTRIBUTES * bool(attributes) | _IS_OBJECT * ("class" in attributes)
    parts.append(_TWO.pack(flags, len(items)))
    if kind == LIST:
        for item in items:
            _write(item, parts)
    elif kind == CHARACTER:
        parts.extend(map(_string, items))
    else:
        parts.append(np.asarray(items, _STORAGE[kind]).tobytes())
    for name, attribute in attributes.items():
        parts.append(_TWO.pack(_PAIR | _HAS_TAG, _SYMBOL) + _string(name))
        _write(attribute, parts)
    if attributes:
        parts.append(_ONE.pack(_NULL))


def _string(text: str | None) -> bytes:
    if text is None:
        return _TWO.pack(_STRING, -1)
    if "\0" in text:
        raise ValueError("R's text cannot hold a NUL character")
    encoded = text.encode(errors="surrogateescape")
    return _TWO.pack(_STRING | _UTF8, len(encoded)) + encoded


def loads(content: bytes) -> Vector | None:
    return _Reader(content).value()


class _Reader:
    def __init__(self, content: bytes) -> None:
        self._content, self._position = content, len(_HEADER)
        self._symbols: list[str] = []

    def value(self) -> Vector | None:
        flags = self._integer()
        kind = flags & 255
        if kind == _NULL:
            return None
        length = self._integer()
        items: Any
        if kind == LIST:
            items = [self.value() for _ in range(length)]
        elif kind == CHARACTER:
            items = [self._string() for _ in range(length)]
        else:
            items = np.frombuffer(self._content, _STORAGE[kind], length, self._position)
            self._position += items.nbytes
        return Vector(kind, items, self._attributes() if flags & _HAS_ATTRIBUTES else {})

    def _attributes(self) -> dict[str, Vector]:
        attributes = {}
        while self._integer() != _NULL:
            name = self._symbol()
            if (value := self.value()) is not None:
                attributes[name] = value
        return attributes

    def _symbol(self) -> str:
        flags = self._integer()
        if flags & 255 == _REFERENCE:
            return self._symbols[(flags >> 8) - 1]
        self._symbols.append(self._string() or "")
        return self._symbols[-1]

    def _string(self) -> str | None:
        flags, length = self._integer(), self._integer()
        if length < 0:
            return None
        start, self._position = self._position, self._position + length
        encoding = "latin-1" if flags & _LATIN1 else "utf-8"
        return self._content[start : self._position].decode(encoding, "replace")

    def _integer(self) -> int:
        self._position += 4
        return int(_ONE.unpack_from(self._content, self._position - 4)[0])
