"""Which packs to make into one, and which of their records."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise

from simstudy.store.packing import BLOCK_BYTES, Entry
from simstudy.store.packs import Pack
from simstudy.store.records import Content, Record

FULL_BYTES = 64 << 20  # a pack of this size is left alone
_TINY_BYTES = 64 << 10


def worth_compacting(packs: Iterable[Pack], tolerated: int) -> list[Pack]:
    """The smallest, up to one that outweighs the rest, so that a byte is copied few times."""
    small = sorted((pack for pack in packs if pack.size < FULL_BYTES), key=lambda pack: pack.size)
    count = total = 0
    for index, pack in enumerate(small if len(small) > tolerated else ()):
        if total >= FULL_BYTES and count:
            break
        if index and pack.size <= max(total, _TINY_BYTES):
            count = index + 1
        total += pack.size
    return small[:count]


def joined(records: Iterable[Record], read: Callable[[Record], Content]) -> Iterator[Entry]:
    """The records without their copies, and with consecutive ones of one run made into one."""
    by_series: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in sorted(records, key=lambda record: record.stamp):
        by_series[record.place, record.series].append(record)
    for series in by_series.values():
        for chain in _chains(series) if len(series) > 1 else [series]:
            yield from _joined(chain, read)


def _chains(series: list[Record]) -> Iterator[list[Record]]:
    """Stretches of consecutive replicates. No record passes another run's in age."""
    for _, run in groupby(series, key=lambda record: id(record.about)):
        kept = _without_copies(run)
        overlap = any(a.replicates.stop > b.replicates.start for a, b in pairwise(kept))
        chain = kept[:1]
        for before, record in pairwise(kept):
            follows = before.replicates.stop == record.replicates.start
            if overlap or not follows or before.layout != record.layout:
                yield chain
                chain = []
            chain.append(record)
        yield chain


def _without_copies(records: Iterable[Record]) -> list[Record]:
    """In order of replicate."""
    kept: list[Record] = []
    for record in sorted(records, key=lambda r: (r.replicates.start, -r.replicates.stop, -r.stamp)):
        if not (kept and kept[-1].stands_for(record)):
            kept.append(record)
    return kept


def _joined(chain: list[Record], read: Callable[[Record], Content]) -> Iterator[Entry]:
    if len(chain) == 1:
        yield chain[0], read(chain[0])
        return
    first, size, contents = 0, 0, []
    for index, record in enumerate(chain, start=1):
        contents.append(read(record))
        size += contents[-1].size
        if size >= BLOCK_BYTES or index == len(chain):
            replicates = range(chain[first].replicates.start, record.replicates.stop)
            stamp = max(each.stamp for each in chain[first:index])
            yield replace(record, replicates=replicates, stamp=stamp), Content.join(contents)
            first, size, contents = index, 0, []
