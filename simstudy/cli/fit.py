"""`simstudy fit`: the estimators on a user's own file."""

import sys

from simstudy.progress import Progress
from simstudy.realdata.data import read_new, read_training
from simstudy.realdata.documents import documents, may_write
from simstudy.realdata.fitted import Analysis
from simstudy.realdata.folder import Folder
from simstudy.realdata.models import analyse
from simstudy.realdata.request import Request, parse
from simstudy.realdata.tables import as_text
from simstudy.tables import text


def main(arguments: list[str]) -> int:
    request = parse(arguments)
    data = read_training(request)
    new = read_new(request.new, data, request.drop_missing) if request.new else None
    inputs = [each.source for each in (data, new) if each]
    folder = Folder(request.out, may_write, inputs) if request.out else None
    with Progress() as progress:
        analysis = analyse(request, data, new, progress)
    # Without a folder, this is the only place where the predictions can be had.
    rows = request.top if folder else None
    colour = text.wants_colour(sys.stdout)
    try:
        text.write(as_text(analysis, request.top, rows, colour=colour), sys.stdout)
        sys.stdout.flush()
    finally:  # a closed pipe must not cost the files, nor a full disk the printed result
        if folder:
            _save(analysis, request, folder)
    return 0


def _save(analysis: Analysis, request: Request, folder: Folder) -> None:
    from simstudy.realdata.figures import figure_files

    files = documents(analysis, request.top)
    with Progress() as progress:
        progress.start("Drawing", len(analysis.fits))
        for fit in analysis.fits:
            files |= figure_files(analysis, fit)
            progress.advance(1)
        folder.write(files)
        progress.say(f"Wrote {len(files)} files to {request.out}")
