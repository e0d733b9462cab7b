"""From what code reaches to its key, and to the parts of that key as a user would name them."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from simstudy.library import catalog
from simstudy.study.streams import digest
from simstudy.usercode import packages
from simstudy.usercode.dependencies import path_name, state_of
from simstudy.usercode.python import order
from simstudy.usercode.python.bytecode import Chain
from simstudy.usercode.python.names import File, Outside, Part
from simstudy.usercode.python.places import roots
from simstudy.usercode.python.reach import Reach

_COMPUTING = ("estimators", "core", "library", "batches", "fit")
# With these, the same text does something else in another folder.
_LOCATED = {"__file__", "__path__", "__spec__", "__package__", "import_module", "__import__"}
_LOCATED |= {"resources", "get_data"}
# These read files in compiled code or in another process, where that is not seen.
_UNSEEN_READERS = {"pyarrow", "h5py", "polars", "netCDF4", "xarray", "duckdb", "tables", "cv2"}
_UNSEEN_READERS |= {"pyreadr", "pyreadstat", "multiprocessing", "concurrent", "joblib", "ctypes"}


@dataclass
class Key:
    fingerprint: str
    ingredients: dict[str, str]
    packages: list[str]
    libraries: set[str]  # top-level modules whose packages are in the key
    lines: dict[str, frozenset[int]]  # for each file in the key, those whose reads count
    named_files: list[str]  # that it may read unseen
    roots: list[str]  # the folders from which its modules are imported
    texts: set[str]  # its short strings, which may name files and variables
    reads_variables: bool


def key_of(reach: Reach, home: str, entry: File | None, live: str, texts: Iterable[str]) -> Key:
    """`live` is a digest of what is not in a file, and `texts` are the strings in that."""
    chains = [outside.chain for outside in reach.of_kind(Outside)]
    libraries = {chain[0] for chain in chains} - {"simstudy", *sys.stdlib_module_names}
    installed = packages.behind(libraries)
    outer = {name: package.state for name, package in installed.items()} | _revisions(chains)
    located = _LOCATED & reach.words or any(c[:2] == ("sys", "path") for c in chains)
    digests = order.digests(reach) | {
        f: state_of(f"file:{f.path}") for f in reach.files if _compiled(f)
    }
    names = {file: path_name(file.path, home, nearby=True) for file in digests}
    files = sorted(
        ("" if file is entry else reach.names.shortest(file), names[file] if located else "", state)
        for file, state in digests.items()
    )
    ingredients = {_short(names[file]): state for file, state in digests.items()} | outer
    unseen = _UNSEEN_READERS & {chain[0] for chain in chains}
    written = (text for part in reach.of_kind(Part) for text in part.statement.mentions.texts)
    texts = {text for text in (*texts, *written) if len(text) < 500 and text.isprintable()}
    return Key(
        fingerprint=digest(live, files, outer),
        ingredients=ingredients,
        packages=sorted(installed),
        libraries=libraries,
        lines=reach.lines(),
        named_files=_named_files(texts, reach, home) if unseen else [],
        roots=roots({file.module: file.path for file in reach.files}),
        texts=texts,
        reads_variables=any({"environ", "getenv", "expandvars"} & set(chain) for chain in chains),
    )


def _compiled(file: File) -> bool:
    return not file.path.endswith(".py") and not file.folders


def _short(name: str) -> str:
    return Path(name).name if name.startswith(("/", "~")) else name


def _revisions(chains: list[Chain]) -> dict[str, str]:
    """Our own methods count by the revisions that conf/ declares, all of them when in doubt."""
    ours = [c for c in chains if c[0] == "simstudy" and (len(c) == 1 or c[1] in _COMPUTING)]
    methods = catalog.methods() if ours else {}
    used: set[str] = set()
    for chain in ours:
        words = {word.lower() for word in chain[2:]}
        named = {name for name in methods if {name.replace("_", ""), name.split("_")[0]} & words}
        used |= named or set(methods)
    revised = {name: methods[name].get("revision", 1) for name in used}
    return {f"simstudy's {name}": str(number) for name, number in revised.items() if number != 1}


def _named_files(texts: set[str], reach: Reach, home: str) -> list[str]:
    folders = {home, *(str(Path(file.path).parent) for file in reach.files)}
    names = [text for text in texts if "." in text]
    paths = {Path(folder, name) for folder in folders for name in names if not name.endswith(".py")}
    found = (path for path in paths if state_of(f"exists:{path}") != packages.ABSENT)
    return sorted(path_name(path, home) for path in found if path.is_file())
