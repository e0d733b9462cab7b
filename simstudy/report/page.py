"""HTML: a fragment for a notebook, and one self-contained page for many studies."""

import base64
import html as standard_html
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib import resources
from typing import TYPE_CHECKING, NamedTuple

from simstudy.analysis.findings import Findings
from simstudy.errors import InputError, describe
from simstudy.report import comparison, documents, scoreboard
from simstudy.report.digest import Remark, digest, heading
from simstudy.report.labels import origin
from simstudy.report.view import View
from simstudy.tables import html
from simstudy.tables.html import escape
from simstudy.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_STYLE = html.STYLE + (
    ".simstudy p.alert { background: none; }\n"
    ".simstudy pre { overflow: auto; padding: .5em .7em; background: #8881; font-size: .85em;\n"
    "  white-space: pre-wrap; overflow-wrap: anywhere; }\n"
)
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
# A page opened from a file may be refused the clipboard; the text is then left selected.
_SCRIPT = """
for (const button of document.querySelectorAll("button")) {
  button.hidden = false;
  button.onclick = async () => {
    const source = button.nextElementSibling;
    getSelection().selectAllChildren(source);
    try {
      await navigator.clipboard.writeText(source.textContent);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Selected: now copy it";
    }
  };
}
"""
_ROWS = 300
_NOTEBOOK_ROWS = 80
_OPEN_ROWS = 60  # a longer comparison is folded away, and what differs stays in view
_LONGEST_LATEX = 200_000  # characters


class Section(NamedTuple):
    findings: Findings
    replicates: "Callable[[], pd.DataFrame | None]" = lambda: None  # read one study at a time


def fragment(view: View) -> str:
    items = digest(view, rows=_NOTEBOOK_ROWS, compared_rows=_OPEN_ROWS)
    return f'<div class="simstudy"><style>{_STYLE}</style>\n{_items(items)}</div>\n'


def page(sections: Sequence[Section]) -> str:
    replicates = {View(each.findings): each.replicates for each in sections}
    regenerated = scoreboard.counted(list(replicates))
    views = [*regenerated, *(each for each in replicates if not origin(each.study))]
    style = _STYLE + resources.files(__package__).joinpath("page.css").read_text("utf-8")
    links = (f"<li>{_link(place, view)}</li>" for place, view in enumerate(views))
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>simstudy report</title>\n<style>{style}</style>\n</head>",
            '<body class="simstudy">\n<h1>simstudy report</h1>',
            _scoreboard(views),
            f"<nav><h2>Contents</h2><ul>{''.join(links)}</ul></nav>" * bool(views),
            *(_section(place, view, replicates[view]()) for place, view in enumerate(views)),
            f"<script>{_SCRIPT}</script>\n</body>\n</html>\n",
        ]
    )


def _scoreboard(every: list[View]) -> str:
    """Of the tables that were regenerated; or if there are none, of whatever was judged."""
    views = scoreboard.counted(every) or [each for each in every if each.verdicts]
    parts = [f'<p class="headline">{escape(line)}</p>' for line in scoreboard.headlines(views)]
    parts += map(html.render, scoreboard.tables(views))
    if any(comparison.by_chance(each) for each in views):
        parts.append(f'<p class="note">For a simulated figure, {escape(comparison.RULE)}</p>')
    differing = [
        f"<h3>{_link(place, view)}</h3>\n{_comparisons(tables)}"
        for place, view in enumerate(every)
        if view in views and (tables := comparison.differing(view, causes=True))
    ]
    if differing:
        parts += ["<h2>What does not reproduce</h2>", *differing]
    return "\n".join(parts)


def _link(place: int, view: View) -> str:
    return f'<a href="#study-{place}">{escape(heading(view))}</a>'


def _section(place: int, view: View, replicates: "pd.DataFrame | None") -> str:
    return "\n".join(
        [
            f'<section id="study-{place}">\n<h2>{escape(heading(view))}</h2>',
            _items([Remark("Made by:", view.study["command"])]),
            _items(digest(view, rows=_ROWS, compared_rows=_OPEN_ROWS)),
            _every_figure(view),
            _figures(view, replicates),
            *(_source(name, text) for name, text in documents.documents(view).items()),
            "</section>",
        ]
    )


def _every_figure(view: View) -> str:
    """The whole comparison, if the digest abridged it."""
    tables = comparison.tables(view)
    if comparison.size(tables) <= _OPEN_ROWS:
        return ""
    body = _comparisons(tables)
    return f"<details><summary>Every published figure beside ours</summary>\n{body}</details>"


def _comparisons(tables: list[Table]) -> str:
    return _items(table.first_rows(_ROWS, "comparison.tex") for table in tables)


def _figures(view: View, replicates: "pd.DataFrame | None") -> str:
    # Imported here, so that a notebook's table does not wait for Matplotlib.
    from simstudy.report.figures import main_figure
    from simstudy.report.figures.replicates import that_apply

    main = _image(f"A figure of the tables above: {view.title}", partial(main_figure, view))
    others = "".join(
        f"<h3>{escape(title)}</h3>{image}"
        for title, draw in that_apply(view, replicates).items()
        if (image := _image(title, draw))
    )
    opened = " open" * (not origin(view.study))
    return main + f"<details{opened}><summary>More plots</summary>{others}</details>" * bool(others)


def _image(description: str, draw: "Callable[[], Figure]") -> str:
    from simstudy.drawing.files import default_settings, figure_bytes

    try:
        with default_settings():
            data = base64.b64encode(figure_bytes(draw(), "png")).decode()
    except InputError:  # the study does not record what this plot needs
        return ""
    except Exception as error:
        return _remark(Remark(f"A figure could not be drawn: {describe(error)}", alert=True))
    alt = standard_html.escape(description)
    return f'<figure><img src="data:image/png;base64,{data}" alt="{alt}"></figure>'


def _source(name: str, text: str) -> str:
    if not name.endswith(".tex"):
        return ""
    if len(text) > _LONGEST_LATEX:
        return _items([Remark(f"{name} is too long to show here; it is in the study's folder.")])
    body = f"<button hidden>Copy</button><pre>{standard_html.escape(text)}</pre>"
    return f"<details><summary>LaTeX: {name}</summary>{body}</details>"


def _items(items: Iterable[Table | Remark]) -> str:
    return "".join(
        html.render(each) if isinstance(each, Table) else _remark(each) for each in items
    )


def _remark(remark: Remark) -> str:
    start = '<p class="alert">' if remark.alert else "<p>"
    command = f"<pre>{escape(remark.command)}</pre>" * bool(remark.command)
    return f"{start}{escape(remark.text)}</p>{command}\n"
