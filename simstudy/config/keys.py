"""The keys of an experiment, with their types."""

from dataclasses import dataclass, field
from typing import Any, Literal

from simstudy.config.layout import LayoutKeys
from simstudy.config.published import PublishedKeys
from simstudy.config.schema import Unread


@dataclass
class EngineKeys:
    name: Literal["local", "dask"] = "local"
    address: str | None = None


@dataclass
class ExampleKeys:
    use: str
    needs_data: str = ""


@dataclass
class ExperimentKeys:
    """The defaults that a user may care about are in conf/config.yaml."""

    replicates: int
    max_replicates: int
    seed: int
    engine: EngineKeys
    store: str
    strict: bool
    verify: bool
    confirm: bool
    keep: int
    title: str = ""
    table: str | int = ""
    in_all: bool = True
    design: Any = None
    example: ExampleKeys | None = None
    grid: Any = None
    methods: list[Unread] = field(default_factory=list)
    add: list[Unread] = field(default_factory=list)
    metrics: list[Unread] = field(default_factory=list)
    tests: list[list[str]] | None = None
    average_over: list[str] = field(default_factory=list)
    published: PublishedKeys = field(default_factory=PublishedKeys)
    layout: LayoutKeys = field(default_factory=LayoutKeys)
    share: str | None = None
    precision: float | None = None
    time_limit: float | None = None
    jobs: int | None = None
    out: str | None = None
