"""`simstudy report`."""

from simstudy.cli.words import split, text_values
from simstudy.output.report import write_report
from simstudy.progress import Progress
from simstudy.study.experiment import RESULTS
from simstudy.study.invocation import user_path


def main(arguments: list[str]) -> int:
    names, words = split(arguments)
    roots = [user_path(name) for name in names] or [RESULTS]
    out = user_path(text_values(words, ["out"]).get("out", str(roots[0])))
    if out.suffix.lower() not in (".html", ".htm"):
        out /= "report.html"
    write_report(roots, out, Progress().say)
    print(out)
    return 0
