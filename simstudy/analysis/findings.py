"""What a run found. Every report is drawn from this alone."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NotRequired, TypedDict

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1  # of an output folder
AGREES, DIFFERS = "agrees", "differs"
LEVEL = 0.05  # of the paired tests and their intervals
Z_LIMIT = 3.0
CHANCE_OF_DIFFERING = 0.0027  # P(|z| > 3) for a figure that is right

# The columns of each frame, after the design's parameters. A missing number is NaN and a missing
# text is "". `published` is the figure that z uses: the corrected one if `printed`, the text in
# the paper, is a misprint. `printed` is "" for a difference that follows from two printed means.
# `source` is the paper's table, and `note` says what is wrong in a misprinted row.
# The published values from `band_low` to `band_high` would agree; `cause` says why one does not.
_JUDGED = ["published", "z", "verdict", "printed", "source", "note"]
# `basis` is "confirmed", "unconfirmed" or "capped" where a verdict was in doubt. The paper prints
# `published` times `scale`, and `corrected` marks a misprint.
_BAND = ["band_low", "band_high", "cause", "basis", "scale", "corrected"]
ESTIMAND = "estimand"  # a column after the parameters, in a study that has several
COLUMNS = {
    # Of the `attempted` replicates, `replicates` gave a value and `failed` raised an error.
    "summary": [
        *["method", "metric", "estimate", "mcse", "replicates", "failed", *_JUDGED, "rank"],
        *[*_BAND, "attempted"],
    ],
    "tests": [
        *["metric", "method_a", "method_b", "pairs", "difference", "ci_low", "ci_high"],
        *["p_value", "p_holm", *_JUDGED, "printed_p_value", "printed_ci_low", "printed_ci_high"],
        *_BAND,
    ],
    # The best method of each cell by the main metric. `tied` lists, joined by " | ", the methods
    # that it does not beat at the 5% level after Holm's correction. `published` is a method here.
    "winners": [
        *["metric", "winner", "runner_up", "difference", "p_value", "significant", "tied"],
        *["published", "published_significant", "z", "verdict", "note", "cause", "basis"],
    ],
    # Means over the parameters in `average_over`, whose columns are left out.
    "averages": ["method", "metric", "estimate", "mcse", "cells", *_JUDGED, *_BAND],
}
# These follow in a study where some metric has a target. Where `metric_target` is a number,
# the p-values are of the distances from it. `difference` and its interval are always of a − b.
TARGET_COLUMNS = {
    "summary": ["metric_target"],
    "tests": ["metric_target", "distance_difference", "distance_ci_low", "distance_ci_high"],
    "winners": ["metric_target", "distance_difference"],
    "averages": [],
}
# A worked example has no parameters and only a summary. A figure agrees if ours, rounded to the
# digits printed, is the published one.
EXAMPLE_COLUMNS = [
    "section",
    "row",
    "column",
    "estimate",
    "published",
    "verdict",
    "printed",
    "note",
]
TEXT_COLUMNS = {
    *("method", "metric", "method_a", "method_b", "winner", "runner_up", "tied"),
    *("verdict", "printed", "source", "note", "section", "row", "column", "cause", ESTIMAND),
    *("printed_p_value", "printed_ci_low", "printed_ci_high", "basis"),
}


class Named(TypedDict):
    name: str
    label: str  # plain text
    symbol: str  # LaTeX mathematics without the dollars, only ever from conf/; or ""


class MethodRecord(Named):
    use: str
    options: dict[str, Any]
    added: bool  # not one of the experiment's own methods
    colour: int  # fixed for a built-in method, and distinct within a study


class MetricRecord(Named):
    best: str | float  # "low", "high", "none", or the value to be nearest to
    digits: int | None  # decimals to show
    # mean, median, sd, rms, quantile or a function's name; "" for a measure that its label names
    statistic: NotRequired[str]
    q: NotRequired[float | None]
    relative_to: NotRequired[str]  # a method, or ""
    scale: NotRequired[float]  # every figure has been multiplied by it
    timed: NotRequired[bool]  # a time, which is not expected to repeat
    test: NotRequired[str]  # the paired test, in words


class Layout(TypedDict):
    """How the table is set. Each kind ignores the keys that it has no use for."""

    kind: Literal["means", "tests", "means_and_tests", "metrics", "winners", "example"]
    figure: Literal["auto", "comparison", "differences", "sweep", "winners", "nested_loop"]
    metrics: list[str]  # those that the table shows; the first is the study's main metric
    across: str | None  # means: a parameter that makes groups of columns
    second_best: bool  # means: set the second best in italics
    errors: bool  # means, metrics: show standard errors
    averaged: bool  # metrics: show the averages in place of the cells
    intervals: bool  # tests: show differences and intervals beside the p-values
    rows: NotRequired[list[str]]
    columns: NotRequired[list[str]]


class Incident(TypedDict):
    """The failed fits of one method, or those that warned; or the failures of a metric on it."""

    method: str
    count: int
    fits: int
    first_message: str
    replay: str  # the command that rebuilds the first one
    metric: NotRequired[str]


class Skipped(TypedDict):
    cell: dict[str, Any]
    reason: str


class Study(TypedDict):
    """The content of study.json."""

    format: int
    name: str
    title: str
    paper: str  # its authors and year, or ""
    table: str  # the paper's number for this table, or ""
    changed: bool  # overrides made it another study than its YAML file describes
    command: str
    seed: int
    replicates: int  # 0 for a worked example
    precision: float | None
    design: dict[str, Any]  # name, and the values of the parameters that are not columns
    parameters: list[Named]  # the first columns of every frame
    grid: dict[str, list[Any]]
    average_over: list[str]
    methods: list[MethodRecord]
    metrics: list[MetricRecord]
    estimands: NotRequired[list[str]]
    unmatched: NotRequired[int]  # published rows that should have matched a cell, and did not
    layout: Layout
    failures: list[Incident]
    warnings: list[Incident]
    skipped: list[Skipped]
    notes: list[str]
    files: list[str]  # what simstudy wrote into the folder, and so may replace


def _no_rows() -> "pd.DataFrame":
    import pandas as pd  # slow, and those who need only the names above are spared it

    return pd.DataFrame()


@dataclass(frozen=True)
class Findings:
    """Rows are in the order of the grid, the metrics, the estimands, and the methods or pairs."""

    study: Study
    summary: "pd.DataFrame"
    tests: "pd.DataFrame" = field(default_factory=_no_rows)
    winners: "pd.DataFrame" = field(default_factory=_no_rows)
    averages: "pd.DataFrame" = field(default_factory=_no_rows)

    def frames(self) -> dict[str, "pd.DataFrame"]:
        return {name: getattr(self, name) for name in COLUMNS}

    def verdicts(self) -> dict[str, tuple[int, int]]:
        """(agreeing, judged) for each frame that has a verdict."""
        counts = {}
        for name, frame in self.frames().items():
            verdicts = frame["verdict"].tolist() if len(frame) else []
            agreeing = verdicts.count(AGREES)
            if judged := agreeing + verdicts.count(DIFFERS):
                counts[name] = (agreeing, judged)
        return counts

    def differing(self) -> int:
        return sum(judged - agreeing for agreeing, judged in self.verdicts().values())

    def holds(self) -> bool:
        """What strict=true asks."""
        return not self.differing() and not self.study.get("unmatched")
