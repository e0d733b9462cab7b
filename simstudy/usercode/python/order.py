"""A digest of the statements in reach, which keeps their order only where it can matter."""

import builtins
from collections.abc import Iterator

from simstudy.study.streams import digest
from simstudy.usercode.python import syntax
from simstudy.usercode.python.names import File, Part
from simstudy.usercode.python.reach import SETTING_METHODS, Reach, disturbs


def digests(reach: Reach) -> dict[File, str]:
    """For each file that has any."""
    found = {}
    for file in reach.files:
        free = {part for part in _reached(reach, file) if _moves_freely(reach, part)}
        fixed = list(_in_order(reach, file, free))
        if free or fixed:
            loose = sorted({part.statement.digest for part in free})
            found[file] = digest(loose, fixed, _text(reach, file))
    return found


def _reached(reach: Reach, file: File) -> list[Part]:
    return [Part(file, each) for each in file.statements if Part(file, each) in reach.found]


def _text(reach: Reach, file: File) -> list[str]:
    if "getsource" in reach.words:
        return [file.source.hex()]
    return syntax.documentation(file.source) if {"__doc__", "getdoc"} & reach.words else []


def _in_order(reach: Reach, file: File, free: set[Part]) -> Iterator[str]:
    for statement in file.statements:
        if (part := Part(file, statement)) in reach.found and part not in free:
            yield statement.digest
        for made in statement.mentions.imports:
            run = reach.names.run_by(file, made) if made.is_global else ()
            if any(_does_something(reach, inner) for inner in run):
                yield made.module


def _does_something(reach: Reach, file: File) -> bool:
    """Whether importing it does more than make values."""
    files = [file]
    for each in files:
        for part in _reached(reach, each):
            if part.statement.acts or (part.statement.callees and not _stands_alone(reach, part)):
                return True
        for made in (made for statement in each.statements for made in statement.mentions.imports):
            files += [inner for inner in reach.names.run_by(each, made) if inner not in files]
    return False


def _moves_freely(reach: Reach, part: Part) -> bool:
    """Whether it does the same wherever in its file it can stand."""
    file, statement = part
    if statement.acts or reach.everything or "NameError" in reach.words or _has_rival(reach, part):
        return False
    if not statement.is_import:
        return _stands_alone(reach, part)
    # A copy of another module's global depends on when it is taken.
    copies = any(any(reach.names.run_by(file, made)) for made in statement.mentions.imports)
    reached = (each for other in reach.files for each in _reached(reach, other))
    return not (copies and any(each.statement.sets_state for each in reached))


def _has_rival(reach: Reach, part: Part) -> bool:
    """Whether a name that it makes or needs means something else at another line."""
    file, statement = part
    made, needs = statement.mentions.binds, statement.names_at_import
    if any(star.lines.start >= statement.lines.start for star in file.binders.get("*", ())):
        return True
    if any(len({each.digest for each in file.binders.get(n, ())}) > 1 for n in made | needs):
        return True
    hides = "*" in file.binders or any(hasattr(builtins, name) for name in made)
    early = (each for _, each in _reached(reach, file) if each.lines.start < statement.lines.start)
    return hides and any(each.callees or each.names_at_import & made for each in early)


def _stands_alone(reach: Reach, part: Part) -> bool:
    """Whether it is made from constants and definitions alone, by calls that change nothing."""
    file, statement = part
    chains = [c for c in statement.mentions.chains if c[0] in statement.names_at_import]
    used = [each for chain in chains for each in reach.names.in_file(file, chain)]
    parts = [each.statement for each in used if isinstance(each, Part)]
    if not all(each.is_fixed and not each.sets_state for each in parts):
        return False
    return not statement.callees or not (
        any(isinstance(each.node, syntax.DEFINITIONS) for each in parts)
        or any(disturbs(each, set()) for each in used)
        or SETTING_METHODS & statement.mentions.words
    )
