"""Made-up findings, in the shapes that experiments and their overrides produce."""

import itertools
import math
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from simstudy.analysis.findings import COLUMNS, EXAMPLE_COLUMNS, Findings

ROOT = Path(__file__).parents[2]
AWKWARD = ["Cp# 50%_a & <b>", "=1+1", "$x$", "[bold]", "Гребень 岭回归 λ"]
UNJUDGED = {"published": math.nan, "z": math.nan, "verdict": ""}
UNJUDGED |= {"printed": "", "source": "", "note": ""}
REPLAY = "simstudy replay some/long/path/to/the/study.yaml m=3 method=b replicate=417 seed=20260101"
ERROR = 0.05


def study(grid=(), methods=(), metrics=(), layout=(), added=(), **changes):
    """`methods` and `metrics` are labels; their names are the labels in lower case."""
    metrics = [{"name": label.lower(), "label": label, "symbol": ""} for label in metrics]
    plain_layout = {"kind": "means", "figure": "auto", "across": None, "intervals": True}
    plain_layout |= {"second_best": False, "errors": False, "averaged": False}
    return {
        **{name: [] for name in ["average_over", "failures", "warnings", "skipped", "notes"]},
        "format": 1,
        "files": ["table.md"],
        "name": "demo",
        "title": "Prediction error",
        "paper": "Smith (2012)",
        "table": "4",
        "changed": False,
        "command": "simstudy run demo",
        "seed": 0,
        "replicates": 1000,
        "precision": None,
        "design": {"name": "linear"},
        "parameters": [{"name": name, "label": name, "symbol": ""} for name in grid],
        "grid": {name: list(values) for name, values in dict(grid).items()},
        "methods": [
            {"name": label.lower(), "label": label, "symbol": "", "colour": slot}
            | {"use": "", "options": {}, "added": label in added}
            for slot, label in enumerate(methods)
        ],
        "metrics": [metric | {"best": "low", "digits": 4} for metric in metrics],
        "layout": plain_layout | {"metrics": [each["name"] for each in metrics]} | dict(layout),
    } | changes


def findings(grid=None, methods="ABC", metrics=("Loss",), *, published=True, scale=1.0, **options):
    """Method j scores 2 + 0.3 sin(cell + 2j). The first published figure of each kind differs."""
    grid = {"n": [30], "m": [3, 8, 13]} if grid is None else grid
    record = study(grid, methods, metrics, **options)
    names = [method["name"] for method in record["methods"]]
    error = ERROR * scale if record["replicates"] > 1 else math.nan
    rows = {name: [] for name in COLUMNS}
    for index, values in enumerate(itertools.product(*grid.values())):
        means = {name: scale * (2 + 0.3 * math.sin(index + 2 * j)) for j, name in enumerate(names)}
        for metric in record["metrics"]:
            cell = dict(zip(grid, values, strict=True)) | {"metric": metric["name"]} | UNJUDGED
            rows["summary"] += _summary(cell, means, error, record["replicates"])
            rows["tests"] += _tests(cell, means, error) if error > 0 else []
            if metric is record["metrics"][0] and len(names) > 1:
                rows["winners"].append(_winner(cell, means, error))
    rows["averages"] = _averages(rows["summary"], grid, record["average_over"])
    if published:
        _publish(rows, record)
    empty = {name: list(dict.fromkeys([*grid, *COLUMNS[name]])) for name in rows if not rows[name]}
    frames = {name: pd.DataFrame(each, columns=empty.get(name)) for name, each in rows.items()}
    return Findings(record, **frames)


def _summary(cell, means, error, replicates):
    order = sorted(means, key=means.get)
    counts = {"mcse": error, "replicates": replicates, "failed": 0}
    return [
        cell | counts | {"method": name, "estimate": mean, "rank": 1 + order.index(name)}
        for name, mean in means.items()
    ]


def _p_value(difference, error):
    return math.erfc(abs(difference) / error / math.sqrt(2))


def _tests(cell, means, error):
    tests = []
    for a, b in itertools.combinations(means, 2):
        difference = means[a] - means[b]
        p_value = _p_value(difference, error)
        tests.append(
            cell
            | {"method_a": a, "method_b": b, "pairs": 1000, "difference": difference}
            | {"ci_low": difference - 1.96 * error, "ci_high": difference + 1.96 * error}
            | {"p_value": p_value, "p_holm": min(1, 3 * p_value)}
            | dict.fromkeys(["printed_p_value", "printed_ci_low", "printed_ci_high"], "")
        )
    return tests


def _winner(cell, means, error):
    best, *others = sorted(means, key=means.get)
    tied = [name for name in others if means[name] - means[best] < 2 * error]
    difference = means[best] - means[others[0]]
    return cell | {
        "winner": best,
        "runner_up": others[0],
        "difference": difference,
        "p_value": _p_value(difference, error),
        "significant": error > 0 and not tied,
        "tied": " | ".join(tied),
        "published": "",
        "published_significant": math.nan,
    }


def _averages(summary, grid, over):
    if not over:
        return []
    kept = [name for name in grid if name not in over]
    groups = pd.DataFrame(summary).groupby([*kept, "metric", "method"], sort=False, as_index=False)
    means = groups.agg(estimate=("estimate", "mean"), cells=("estimate", "size"))
    return [row | {"mcse": 0.01} | UNJUDGED for row in means.to_dict("records")]


def _publish(rows, record):
    kind = record["layout"]["kind"]
    wanted = {"tests": ["tests"], "means_and_tests": ["summary", "tests"], "winners": ["winners"]}
    for name in wanted.get(kind, ["summary", "averages"]):
        for index, row in enumerate(rows[name]):
            z = math.cos(index) if index else 4.0
            row |= {"z": z, "verdict": "agrees" if index else "differs", "source": record["table"]}
            if name == "winners":
                row["published"] = row["winner" if index else "runner_up"]
                row["published_significant"] = True
                continue
            row["published"] = round(row.get("estimate", row.get("difference")) - z * ERROR, 4)
            row["printed"] = f"{row['published']:.4f}"
            if name == "tests":
                row |= {"printed_p_value": "2.30e-6", "printed_ci_low": "-0.5479"}
                row["printed_ci_high"] = "-0.2277"
            if index == 1:
                row |= {"printed": "9.8765", "note": "the figure repeats its neighbour"}


def example(
    rows=("first", "second"), columns=("1 comp", "2 comps"), sections=("RMSEP", "Loadings")
):
    """The first figure differs, and the last was not printed."""
    figures = [
        [*place, index / 7, round(index / 7, 3), "agrees", f"{index / 7:.3f}", ""]
        for index, place in enumerate(itertools.product(sections, rows, columns), 1)
    ]
    figures[0][4:7] = [0.15, "differs", "0.150"]
    figures[-1][4:7] = [math.nan, "", ""]
    record = study(layout={"kind": "example"}, replicates=0, table="Wheat", paper="Jones (2016)")
    return Findings(record, pd.DataFrame(figures, columns=EXAMPLE_COLUMNS))


def incident(method, message):
    return {"method": method, "count": 7, "fits": 3000, "first_message": message, "replay": REPLAY}


def _awkward(kind):
    grid = {AWKWARD[0]: AWKWARD[1:4], AWKWARD[2]: AWKWARD[4:], "k": [1, 2]}
    text = " ".join(AWKWARD)
    return findings(
        grid,
        AWKWARD,
        AWKWARD if kind == "metrics" else AWKWARD[2:3],
        layout={"kind": kind, "across": AWKWARD[0]},
        added=AWKWARD[:1],
        title=text,
        paper=text,
        failures=[incident(AWKWARD[1], text)],
        notes=[text],
    )


def _failing():
    found = findings(
        published=False,
        failures=[incident("b", "ValueError: singular\nmatrix \x1b[31m")],
        warnings=[incident("c", "did not converge")],
        skipped=[{"cell": {"n": 30, "m": m}, "reason": "m exceeds p"} for m in range(20, 32)],
        notes=["A few replicates dominate the mean of C."],
    )
    found.summary.loc[1, ["failed", "replicates"]] = [7, 993]
    found.summary.loc[4, ["failed", "replicates"]] = [1000, 0]
    found.summary.loc[4, ["estimate", "mcse", "rank"]] = np.nan
    return found


def _all_empty(kind):
    found = findings(published=False, layout={"kind": kind})
    found.summary[["estimate", "mcse", "rank"]] = np.nan
    return Findings(found.study, found.summary)


GROUPED = {"k": [10], "κ": [0, 5, 10], "ρ": [0.2, 0.95], "τ": [0.2, 0.95], "n": [30, 50]}
_ACROSS = {"across": "n", "second_best": True, "figure": "nested_loop"}
_MANY = [f"sklearn.linear_model:AnEstimator{index}" for index in range(9)]
_ODD = {"df": [3.0, math.inf], "scaled": [True, False], "kind": ["ar1", "equal"], "cap": [2, None]}
_OVERRIDES = {
    "published": {},
    "one method": {"methods": "A"},
    "one cell": {"grid": {}, "published": False},
    "one replicate": {"replicates": 1, "published": False, "changed": True},
    "many added": {"grid": {"m": [3, 8]}, "methods": ["A", *_MANY], "added": _MANY},
    "odd values": {"grid": _ODD, "methods": "AB", "changed": True},
}
KINDS = ["means", "tests", "means_and_tests", "metrics", "winners"]


@cache
def cases():
    found = {}
    for kind in KINDS:
        for name, options in _OVERRIDES.items():
            found[f"{kind}, {name}"] = findings(layout={"kind": kind}, **options)
        found[f"{kind}, awkward"] = _awkward(kind)
        found[f"{kind}, all empty"] = _all_empty(kind)
        found[f"{kind}, no rows"] = Findings(study(layout={"kind": kind}), pd.DataFrame())
    over = ["κ", "ρ", "τ"]
    return found | {
        "one pair": findings(methods="AB", layout={"kind": "means_and_tests"}),
        "grouped": findings(GROUPED, "ABCD", layout=_ACROSS, average_over=over),
        "one block": findings(GROUPED | {"n": [30]}, "AB", layout=_ACROSS, average_over=over),
        "averaged": findings(
            GROUPED,
            "ABCDEF",
            [f"{count} repetitions (%)" for count in range(11)],
            layout={"kind": "metrics", "averaged": True, "errors": True, "figure": "comparison"},
            average_over=["ρ", "τ"],
            published=False,
        ),
        "sweep": findings(
            {"n": [30, 60], "p": [10, 15], "m": [1, 3, 8]}, table="", published=False
        ),
        "failing": _failing(),
        "nested": findings(
            GROUPED | {"k": [(4, 4), (4, 8, 12)], "τ": AWKWARD[:2]},
            "AB",
            layout={"rows": ["method", "κ"], "columns": ["k", "τ", "n", "ρ"], "errors": True},
            average_over=["ρ"],
            published=False,
        ),
        "huge values": findings(scale=1e12, published=False),
        "many axes": findings(
            {f"a_long_parameter_{index}": ["one value", "another"] for index in range(6)},
            "AB",
            published=False,
        ),
        "long labels": findings(
            methods=["W" * 150, "word " * 40, "".join(map(chr, range(1, 400)))], title="M" * 300
        ),
        "example": example(),
        "wide example": example(AWKWARD, [*AWKWARD, *map(str, range(20))], AWKWARD[:2]),
        "empty example": Findings(example().study, pd.DataFrame()),
    }
