"""results/scoreboard.md, which counts the figures of the papers' own tables."""

from collections.abc import Sequence
from contextlib import suppress

from simstudy.errors import InputError
from simstudy.files.atomic import write_file
from simstudy.library import catalog
from simstudy.output.folder import read_findings
from simstudy.report import scoreboard
from simstudy.study.experiment import RESULTS, Experiment


def update_scoreboard(experiments: Sequence[Experiment]) -> None:
    """Rewrite it if one of these regenerated such a table."""
    folders = [RESULTS / name for name in catalog.files(catalog.EXPERIMENTS)]
    if not any(each.table and each.settings.out in folders for each in experiments):
        return
    found = []
    for folder in folders:
        with suppress(InputError):
            found.append(read_findings(folder))
    write_file(RESULTS / "scoreboard.md", scoreboard.markdown(found))
