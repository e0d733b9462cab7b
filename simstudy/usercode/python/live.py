"""An object passed from Python, set against the files that it came from.

A worker imports those files. Where a global of the caller's module is not what the import gives,
because the file was edited or the global was assigned to, the caller's value goes along as a patch.
"""

import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from simstudy.study.streams import digest
from simstudy.usercode.python import importing, keys, places, settings
from simstudy.usercode.python.bytecode import Chain
from simstudy.usercode.python.fingerprint import Fingerprinter, address
from simstudy.usercode.python.names import File, Names, Outside, Slot
from simstudy.usercode.python.reach import Reach
from simstudy.usercode.python.room import Room
from simstudy.usercode.python.settings import UNSET
from simstudy.usercode.python.watching import unwatched


class Live:
    def __init__(self, value: Any, home: str) -> None:
        self._value, self._home = value, home
        self._unfiled: set[str] = set()
        self.patches: dict[Chain, Any] = {}  # by module and name
        self._held: set[Chain] = set()  # what the caller's globals hold, as a registry does
        self._formulas: set[str] = set()  # held anywhere in it, and so perhaps passed on
        self._settings = settings.of_caller()
        self._callers = {
            str(Path(file).absolute()): sys.modules[name]
            for name, module in list(sys.modules.items())
            if type(module) is ModuleType
            and name not in ("__main__", "__mp_main__")
            and importing.is_source(module)
            and (file := vars(module).get("__file__"))
        }
        while not self._settle():
            pass

    def _settle(self) -> bool:
        """One round: each patch may lead to more files, and make what refers to it a patch too."""
        self.seen = seen = Fingerprinter(self._unfiled, set(self.patches), self._formulas)
        patches = {".".join(at): seen.of(value) for at, value in sorted(self.patches.items())}
        state = seen.of(self._value)
        if formulas := {text for text in seen.texts if "~" in text} - self._formulas:
            self._formulas |= formulas
            return False
        docs = seen.docs()
        files = _with_packages(seen)
        self.room = Room(self._home, places.roots(files), files, {})
        with self.room:
            if failed := [name for name in sorted(files) if not _imports(name)]:
                self._unfiled.update(failed)
                return False
            with unwatched():
                reach = self._reach(seen)
                used = {outside.chain[0] for outside in reach.of_kind(Outside)}
                self.settings = settings.for_libraries(self._settings, used)
                live = digest(state, patches, docs, repr(self.settings))
                self.key = keys.key_of(reach, self._home, None, live, seen.texts)
            fresh = self._fresh(reach)
        known = len(self.patches), len(self._held)
        for at, state in fresh.items():
            value = vars(sys.modules[at[0]]).get(at[1], UNSET)
            within = Fingerprinter(self._unfiled, set(self.patches))
            if _definition(at, value, within) != state:
                self.patches[at] = value
            self._held |= {c for c in within.chains if c[0] in within.modules and len(c) > 1}
        if patches or not seen.filed_address(self._value):
            self.key.ingredients["its code"] = live
        return (len(self.patches), len(self._held)) == known

    def _reach(self, seen: Fingerprinter) -> Reach:
        names = Names(self.room)
        chains = [names.absolute(None, 0, chain) for chain in seen.chains | self._held]
        run = [file for made in seen.imports for file in names.run_by(None, made)]
        reach = Reach(names)
        reach.follow([each for chain in chains for each in names.from_top(chain)], run)
        return reach

    def _fresh(self, reach: Reach) -> dict[Chain, str]:
        """What an import gives for each global in reach, in the modules that the caller has."""
        slots = {(slot.file, slot.chain[0]) for slot in reach.named if isinstance(slot, Slot)}
        for file in (each for each in reach.named if isinstance(each, File)):
            slots |= {
                (file, name) for name in getattr(self._callers.get(file.path), "__dict__", ())
            }
        found: dict[Chain, str] = {}
        for file, name in slots:
            callers = self._callers.get(file.path)
            if callers is None or name.startswith(("__", "@")) or not _imports(file.module):
                continue
            module = importing.import_own(file.module)
            value = vars(module).get(name, UNSET)
            theirs = vars(callers).get(name, UNSET)
            is_submodule = file.folders and isinstance(theirs, ModuleType) and value is UNSET
            if theirs is not UNSET and not is_submodule and callers.__name__ not in self._unfiled:
                with unwatched():
                    state = _definition((module.__name__, name), value, Fingerprinter())
                found[callers.__name__, name] = state
        return found


def _definition(at: Chain, value: Any, seen: Fingerprinter) -> str:
    return seen.of(value, expand=address(value) == at)


def _imports(name: str) -> bool:
    try:
        importing.import_own(name)
    except KeyboardInterrupt:
        raise
    except BaseException:  # the caller's module works, so it goes by value
        return False
    return True


def _with_packages(seen: Fingerprinter) -> dict[str, str]:
    for name in list(seen.files):
        while name := name.rpartition(".")[0]:
            seen.is_filed(getattr(sys.modules.get(name), "__dict__", {}))
    return dict(seen.files)
