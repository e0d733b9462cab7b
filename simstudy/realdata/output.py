"""The files that a fit writes."""

import re
from pathlib import Path

from simstudy.errors import describe
from simstudy.files.csv_text import to_csv
from simstudy.library import catalog
from simstudy.progress import Progress
from simstudy.realdata import choices
from simstudy.realdata.folder import Folder
from simstudy.realdata.frames import coefficients, errors, fitted, predictions
from simstudy.realdata.outcome import Outcome
from simstudy.realdata.request import Request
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


def claim(request: Request, path: Path) -> Folder:
    sources = [source.table for source in (request.data, request.new) if source]
    return Folder(path, may_write, [table for table in sources if isinstance(table, str)])


def write(outcome: Outcome, request: Request, path: Path, progress: Progress) -> None:
    folder = claim(request, path)
    files = _documents(outcome, request.top) | _figures(outcome, progress)
    folder.write(files)
    progress.say(f"Wrote {len(files)} files to {path}")


def _figures(outcome: Outcome, progress: Progress) -> dict[str, bytes]:
    from simstudy.realdata.figures import Plots  # imports Matplotlib

    plots, files = Plots(outcome), dict[str, bytes]()
    progress.start("Drawing", len(plots))
    for name in plots:
        try:
            files |= plots.files(name)
        except Exception as error:  # a plot must not cost the tables
            progress.say(f"Could not draw {name}: {describe(error)}")
        progress.advance(1)
    return files


def _documents(outcome: Outcome, top: int | None) -> dict[str, bytes]:
    frames = {
        "errors": errors(outcome),
        "choices": choices.as_frame(outcome),
        "coefficients": coefficients(outcome),
        "fitted": fitted(outcome),
    }
    if outcome.new:
        frames["predictions"] = predictions(outcome, outcome.new)
    texts = {f"{name}.csv": to_csv(frame) for name, frame in frames.items()}
    texts["tables.tex"] = latex.render(*tables(outcome, top, top))
    texts["report.txt"] = as_text(outcome, top, top)
    return {name: text.encode(errors="replace") for name, text in texts.items()}
