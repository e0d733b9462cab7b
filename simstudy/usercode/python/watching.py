"""See which files and variables a user's code reads, leaving out the libraries' own.

Python's audit events report files. Environment variables and tests for a file's existence raise
none, so `os.environ`, `os.stat` and `os.path.expanduser` are stood in for while code is active.
"""

import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from functools import wraps
from pathlib import Path
from types import FrameType
from typing import Any, Protocol

from simstudy.usercode.packages import is_installed
from simstudy.usercode.python.places import is_users
from simstudy.usercode.python.settings import UNSET, Applied

_WRITES = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_SYSTEM = re.compile(
    r"^/(proc|sys|dev|etc|run(?!/media)|usr/(share|lib\w*))(/|$)|[/\\](__pycache__|\.cache)([/\\]|$)|\.nb[ic]$"
)
_THREAD_COUNTS = re.compile(r"_THREADS$|^LOKY_|^JOBLIB_")
# What these read is source code to show or compile, or a place to work in.
_HOUSEKEEPING = (
    *("importlib._", "importlib.metadata", "zipimport", "pkgutil", "linecache", "inspect"),
    *("tempfile", "multiprocessing.", "joblib.", "threadpoolctl", "numba.", "coverage."),
    *("matplotlib.font_manager", "simstudy.usercode.", "simstudy.core.", "simstudy.store."),
)
_GO_BETWEENS = ("os", "collections.abc", "posixpath", "ntpath", "genericpath", __name__)


class Reader(Protocol):
    applied: Applied

    def saw_path(self, kind: str, path: str, frame: FrameType) -> None: ...
    def saw(self, key: str, frame: FrameType) -> None: ...


class _Thread(threading.local):
    busy = False  # what we read in order to take a digest is not the user's reading


class unwatched:
    def __enter__(self) -> None:
        self._was, _thread.busy = _thread.busy, True

    def __exit__(self, *_: object) -> None:
        _thread.busy = self._was


_thread = _Thread()
_readers: list[Reader] = []
_scratch: set[str] = set()  # temporary files and folders
_set_here: set[str] = set()  # variables that the active code has set
_real_stat, _real_expanduser, _Environ = os.stat, os.path.expanduser, type(os.environ)
_hooked: list[bool] = []


def start(reader: Reader) -> None:
    if not _hooked:
        _hooked.append(True)
        sys.addaudithook(_audit)
    if not _readers:
        os.stat, os.path.expanduser, os.environ.__class__ = _stat, _expanduser, _WatchedEnviron
    _readers.append(reader)


def stop() -> None:
    _readers.pop()
    if not _readers:
        os.stat, os.path.expanduser, os.environ.__class__ = _real_stat, _real_expanduser, _Environ
        _set_here.clear()


def callers(frame: FrameType | None) -> Iterator[FrameType]:
    while frame:
        yield frame
        frame = frame.f_back


def _module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def report(kind: str, path: Any, frame: FrameType) -> None:
    """`kind` is that of a dependency, or "written", or "database" for what may be either."""
    if _thread.busy or not _readers or not isinstance(path, str | bytes | os.PathLike):
        return
    with unwatched():
        name = os.fsdecode(path)
        if "\0" not in name and _is_for_user(frame) and _is_data(os.path.abspath(name)):  # noqa: PTH100
            _readers[-1].saw_path(kind, name, frame)


def _is_for_user(frame: FrameType) -> bool:
    for caller in callers(frame):
        module = _module_of(caller)
        if module == __name__:
            continue
        if is_users(caller.f_globals):
            return True
        if module.startswith(_HOUSEKEEPING) and not _is_on_request(caller):
            return False
    return True  # a library's function, called as the method or in a thread of the method's


def _is_on_request(frame: FrameType) -> bool:
    """Whether a housekeeping module is reading data, or running a task, for its caller."""
    is_for_pkgutil = frame.f_code.co_name == "get_data" and "pkgutil" in {
        _module_of(each) for each in (frame, frame.f_back or frame)
    }
    return (
        is_for_pkgutil or frame.f_code.co_name == "load" or _module_of(frame) == "joblib.parallel"
    )


def _is_data(path: str) -> bool:
    if _SYSTEM.search(path) and not path.startswith((str(Path.cwd()) + os.sep, "/dev/shm/")):
        return False
    temporary = _scratch and not _scratch.isdisjoint([path, *map(str, Path(path).parents)])
    return not (temporary or is_installed(path))


def _opened(frame: FrameType, path: Any, mode: Any, flags: int) -> None:
    kind = "written" if flags & _WRITES else "database" if flags & os.O_RDWR else "file"
    report(kind, path, frame)


def _listed(frame: FrameType, path: Any) -> None:
    by_pattern = _module_of(frame) == "glob" or frame.f_code.co_name == "_scandir"
    if not by_pattern and _module_of(frame) != "shutil":
        report("folder", "." if path is None else path, frame)


def _globbed(frame: FrameType, pattern: Any, recursive: bool, folder: Any, _: Any) -> None:
    report("pattern", Path(os.fsdecode(folder or ""), os.fsdecode(pattern)), frame)


def _connected(frame: FrameType, database: Any) -> None:
    name = os.fsdecode(database).removeprefix("file:").partition("?")[0]
    if name not in ("", ":memory:"):
        report("database", name, frame)


def _started(frame: FrameType, program: Any, words: Any, folder: Any, *_: Any) -> None:
    """What another program reads is not seen, but the files on its command line are."""
    for word in [words] if isinstance(words, str | bytes | os.PathLike) else words:
        for part in {os.fsdecode(word), *os.fsdecode(word).split()}:
            path = Path(os.fsdecode(folder or ""), part)
            with unwatched():
                named = os.path.isfile(path) and not path.is_relative_to(sys.prefix)  # noqa: PTH113
            if named:
                report("database", path, frame)


def _executed(frame: FrameType, code: Any) -> None:
    """A file that is loaded by its path, as with `spec_from_file_location`, passes no finder."""
    if _module_of(frame).startswith("importlib._") and hasattr(code, "co_filename"):
        loader = next(
            (f for f in callers(frame) if not _module_of(f).startswith("importlib")), None
        )
        if loader and is_users(loader.f_globals) and code.co_filename.endswith(".py"):
            report("module", code.co_filename, loader)


def _made_folder(frame: FrameType, path: Any, *_: Any) -> None:
    with unwatched():
        is_new = not os.path.exists(path)  # noqa: PTH110
    report("written" if is_new else "exists", path, frame)


def _moved_folder(frame: FrameType, _: Any) -> None:
    _readers[-1].applied.will_undo({"pathlib": {"": Path.cwd()}})


_EVENTS: dict[str, Callable[..., object]] = {
    "open": _opened,
    "os.listdir": _listed,
    "os.scandir": _listed,
    "glob.glob/2": _globbed,
    "pathlib.Path.glob": lambda frame, path, pattern: report("pattern", path / pattern, frame),
    "pathlib.Path.rglob": lambda frame, path, end: report("pattern", path / "**" / end, frame),
    "sqlite3.connect": _connected,
    "ctypes.dlopen": lambda frame, name: report(
        "file", name if os.sep in str(name) else None, frame
    ),
    "subprocess.Popen": _started,
    "os.system": lambda frame, command: _started(frame, None, command, None),
    "os.mkdir": _made_folder,
    "exec": _executed,
    "os.remove": lambda frame, path, within: report("written", path if within < 0 else None, frame),
    "os.rename": lambda frame, _, target, *__: report("written", target, frame),
    "os.chdir": _moved_folder,
    "tempfile.mkstemp": lambda _, path: _scratch.add(os.fsdecode(path)),
    "tempfile.mkdtemp": lambda _, path: _scratch.add(os.fsdecode(path)),
}


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if _readers and event in _EVENTS and not _thread.busy and (frame := sys._getframe().f_back):
        _EVENTS[event](frame, *arguments)


def _wants_details(frame: FrameType) -> bool:
    """Whether the user's code asks for a file's size or age, which change with its content."""
    if frame.f_code.co_name in ("stat", "getsize", "getmtime", "getctime") and frame.f_back:
        frame = frame.f_back
    return is_users(frame.f_globals)


@wraps(os.stat)
def _stat(path: Any, *more: Any, **options: Any) -> os.stat_result:
    if not _thread.busy and options.get("dir_fd") is None:
        frame = sys._getframe(1)
        report("file" if _wants_details(frame) else "exists", path, frame)
    return _real_stat(path, *more, **options)


@wraps(os.path.expanduser)
def _expanduser(path: Any) -> Any:
    """pyarrow and polars open files in compiled code, but pass each path through here first."""
    full, frame = _real_expanduser(path), sys._getframe(1)
    if not _thread.busy and _module_of(frame).startswith(("pyarrow", "polars", "xarray")):
        with unwatched():
            parts = [Path(above, name) for above, _, names in os.walk(full) for name in names]
        if parts:
            report("pattern", Path(full, "**"), frame)
        for part in parts or [full]:
            report("database", part, frame)
    return full


def _asker() -> FrameType | None:
    """The user's frame that is itself asking for a variable, if one is."""
    if _thread.busy or not _readers:
        return None
    for frame in callers(sys._getframe(2)):
        if _module_of(frame) not in _GO_BETWEENS:
            return frame if is_users(frame.f_globals) else None
        if frame.f_code.co_name in ("copy", "__iter__", "expanduser", "get_exec_path", "__or__"):
            break
    return None


def _saw_variable(name: str, frame: FrameType) -> None:
    if name not in _set_here and not _THREAD_COUNTS.search(name):
        with unwatched():
            _readers[-1].saw(f"variable:{name}", frame)


class _WatchedEnviron(_Environ):  # type: ignore[misc, valid-type]
    _copying: tuple[Any, int] | None = None  # the instruction that is reading them all

    def __getitem__(self, name: str) -> Any:
        frame = _asker()
        if frame and type(name) is str and self._copying != (frame.f_code, frame.f_lasti):
            _saw_variable(name, frame)
        return super().__getitem__(name)

    def __iter__(self) -> Any:
        """All of them are never the same twice, so count those that the reader's text names."""
        outer = (f for f in callers(sys._getframe(1)) if _module_of(f) not in _GO_BETWEENS)
        frame = next(outer, None)
        if frame and _readers and not _thread.busy and is_users(frame.f_globals):
            type(self)._copying = (frame.f_code, frame.f_lasti)
            words = tuple(word for word in _texts(frame.f_code) if word.isupper())
            starts = tuple(word for word in words if word.endswith("_"))
            for name in {*words, *(name for name in super().__iter__() if name.startswith(starts))}:
                _saw_variable(name, frame)
        return super().__iter__()

    def __setitem__(self, name: str, value: str) -> None:
        self._will_restore(name)
        super().__setitem__(name, value)

    def __delitem__(self, name: str) -> None:
        self._will_restore(name)
        super().__delitem__(name)

    def _will_restore(self, name: str) -> None:
        if _readers:
            with unwatched():
                _readers[-1].applied.will_undo({"os": {name: self.get(name, UNSET)}})
            _set_here.add(name)


def _texts(code: Any) -> Iterator[str]:
    for constant in code.co_consts:
        if isinstance(constant, str):
            yield constant
        elif hasattr(constant, "co_consts"):
            yield from _texts(constant)
