"""`simstudy list`. It reads conf/ and experiments/, and imports nothing heavy."""

import textwrap
from collections.abc import Callable, Sequence

from simstudy.errors import unknown
from simstudy.library import catalog

_WIDTH = 80
_SECTIONS: dict[str, Callable[[], catalog.Entries]] = {
    "experiments": catalog.experiments,
    "methods": catalog.methods,
    "designs": catalog.designs,
    "metrics": catalog.metrics,
}


def main(arguments: Sequence[str]) -> int:
    for section in arguments:
        if section not in _SECTIONS:
            raise unknown("list", section, _SECTIONS)
    print("\n\n".join(_section(name) for name in arguments or _SECTIONS))
    return 0


def _section(section: str) -> str:
    entries = _SECTIONS[section]()
    width = max(map(len, entries))
    lines = [f"{section.capitalize()}:"]
    for name, entry in entries.items():
        text = entry.get("summary") or entry["title"]
        if "parameters" in entry:
            text += f"; takes {', '.join(entry['parameters'])}"
        first = f"  {name:{width}}  "
        lines += textwrap.wrap(
            text, _WIDTH, initial_indent=first, subsequent_indent=" " * len(first)
        )
    return "\n".join(lines)
