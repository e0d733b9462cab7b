"""`simstudy report`."""

from pathlib import Path

from simstudy.analysis.findings import Findings
from simstudy.cli.words import split, text_values
from simstudy.errors import InputError
from simstudy.files.atomic import write_file
from simstudy.output.folder import folders_in, read_findings
from simstudy.progress import Progress
from simstudy.report.page import page
from simstudy.study.experiment import RESULTS
from simstudy.study.invocation import user_path

_MARK = "<!-- Written by simstudy report -->\n"


def main(arguments: list[str]) -> int:
    names, words = split(arguments)
    roots = [user_path(name) for name in names] or [RESULTS]
    out = user_path(text_values(words, ["out"]).get("out", str(roots[0])))
    if out.suffix.lower() not in (".html", ".htm"):
        out /= "report.html"
    if out.exists() and not out.read_bytes().endswith(_MARK.encode()):
        raise InputError(f"{out} is not a report of simstudy's; choose another name with out=")
    progress = Progress()
    all_findings = [found for root in roots for found in _read_all(root, progress)]
    progress.say(f"Setting {len(all_findings)} results into one page")
    write_file(out, page(all_findings) + _MARK)
    print(out)
    return 0


def _read_all(root: Path, progress: Progress) -> list[Findings]:
    found = []
    for folder in folders_in(root):
        try:
            found.append(read_findings(folder))
        except InputError as error:
            progress.say(f"Left out: {error}")
    if not found:
        raise InputError(f"there are no results in {root}; make some with `simstudy run table4`")
    return found
