"""The names of the files that `simstudy fit` writes, and the content of all but the figures."""

import re

from simstudy.files.csv_text import to_csv
from simstudy.library import catalog
from simstudy.realdata import choices
from simstudy.realdata.fitted import Analysis, coefficients, errors, fitted, predictions
from simstudy.realdata.tables import as_text, tables
from simstudy.tables import latex

_NAMES = re.compile(
    r"(errors|choices|coefficients|fitted|predictions)\.csv|tables\.tex|report\.txt"
    r"|(?P<method>\w+)(-\d+)?-"
    r"(fitted|validated|coefficients|tuning|scree|loadings|biplot|correlations)\.(pdf|png)"
)


def may_write(name: str) -> bool:
    """Whether some fit could write a file of this name."""
    match = _NAMES.fullmatch(name)
    return match is not None and match["method"] in (None, *catalog.methods())


def documents(analysis: Analysis, top: int | None) -> dict[str, bytes]:
    frames = {
        "errors": errors(analysis),
        "choices": choices.as_frame(analysis),
        "coefficients": coefficients(analysis),
        "fitted": fitted(analysis),
    }
    if analysis.new:
        frames["predictions"] = predictions(analysis, analysis.new)
    texts = {f"{name}.csv": to_csv(frame) for name, frame in frames.items()}
    texts["tables.tex"] = latex.render(*tables(analysis, top, top))
    texts["report.txt"] = as_text(analysis, top, top)
    return {name: text.encode(errors="replace") for name, text in texts.items()}
