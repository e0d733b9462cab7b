"""A function in an R file: what it is made of, what it reads, and how it gets into R."""

import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from simstudy.errors import InputError, unknown
from simstudy.files.text import decode_data, read_bytes
from simstudy.study.code import Code, Dependencies
from simstudy.study.invocation import relative, user_path
from simstudy.study.streams import digest
from simstudy.usercode import dependencies
from simstudy.usercode.mirror import here
from simstudy.usercode.r import session, versions
from simstudy.usercode.r.failures import RError, RFileError
from simstudy.usercode.r.from_r import from_r
from simstudy.usercode.r.function import RFunction
from simstudy.usercode.r.reach import Reach
from simstudy.usercode.r.reads import Reads
from simstudy.usercode.r.session import Session
from simstudy.usercode.r.signature import Formals

dependencies.register("r", versions.current, "R's {}")


def from_reference(reference: str) -> Code:
    """`file.R:name`. The file is run here, so that any fault in it is refused before a fit."""
    file, _, name = reference.rpartition(":")
    try:
        return RCode(reference, user_path(file).absolute(), name)
    except BaseException as problem:
        session.close()
        if isinstance(problem, RError):
            raise InputError(f"{relative(file)} could not be loaded: {problem}") from problem
        raise


class RCode(Code):
    def __init__(self, reference: str, path: Path, name: str) -> None:
        self.reference, self.name = reference, name
        self.token = uuid.uuid4().hex  # names it in R
        self._path = str(path.parent.resolve() / path.name)  # as getwd() will name the folder
        self._started_in = str(Path.cwd())
        self._text, _ = decode_data(read_bytes(path), relative(str(path)), None)
        self._reads = Reads()
        with session.opened(fresh=True) as r:
            about = self._load_into(r)
            if not about["found"]:
                raise unknown(f"function in {path.name}:", name, sorted(about["functions"]))
            reach = self._reach(about)
            r.ask("check", token=self.token, packages=reach.needed_packages())
        self.formals = Formals(about["formals"])
        self.ingredients = reach.ingredients()
        self.fingerprint = digest("R", name, list(self.ingredients.values()))
        self.strings = reach.strings()  # any may name a file or a variable that a cluster needs
        sourced = map(os.path.normpath, about["sourced"])
        self.files = list(dict.fromkeys([self._path, *sourced]))

    def load(self) -> RFunction:
        return RFunction(self)

    def observed(self) -> Dependencies:
        return self._reads.found()

    def close(self) -> None:
        session.close()

    @contextmanager
    def running(self) -> Iterator[Session]:
        """R, ready to call this function."""
        with session.opened() as r:
            if self.token not in r.prepared:
                try:
                    self._prepare(r)
                except RError as problem:  # it loaded once, so the fault is in the surroundings
                    file = Path(self._path).name
                    raise RFileError(f"{file} could not be loaded: {problem}") from problem
                r.prepared.add(self.token)
            yield r

    def take_news(self, reply: Mapping[str, Any]) -> None:
        if "seen" in reply:
            folder = str(Path(here(self._path)).parent)
            self._reads.add(from_r(reply["seen"]), here(self._started_in), folder)

    def _prepare(self, r: Session) -> None:
        reach = self._reach(r.loaded.get(self.token) or self._load_into(r))
        if list(reach.ingredients().values()) != list(self.ingredients.values()):
            raise RFileError("a file that it sources changed during the run")
        folder = Path(here(self._path)).parent
        unreached = {name: str(folder / file) for name, file in reach.unreached().items()}
        r.send("prepare", token=self.token, packages=reach.packages(), unreached=unreached)
        self._value(r.receive())

    def _load_into(self, r: Session) -> dict[str, Any]:
        r.send(
            "load",
            token=self.token,
            path=here(self._path),
            text=self._text,
            name=self.name,
            started_in=here(self._started_in),
            mirror=here(os.sep).rstrip(os.sep),
        )
        r.loaded[self.token] = from_r(self._value(r.receive()))
        return r.loaded[self.token]

    def _value(self, reply: Mapping[str, Any]) -> Any:
        self.take_news(reply)
        return session.value_of(reply)

    def _reach(self, about: Mapping[str, Any]) -> Reach:
        path = Path(here(self._path))
        names = [os.path.relpath(file, path.parent) for file in (path, *about["sourced"])]
        return Reach(self.name, dict(zip(names, about["files"], strict=True)), about["generics"])
