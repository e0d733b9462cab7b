"""Tables as HTML, for an element of class `simstudy` that `STYLE` applies to."""

import html

from simstudy.tables.table import Cell, Column, Row, Table, one_line

# Colours are inherited or translucent, so that a dark notebook theme works too.
STYLE = """
.simstudy .table { margin: 1.2em 0; }
.simstudy .caption { font-weight: 600; margin: 0 0 .4em; overflow-wrap: anywhere; }
.simstudy .scroll { overflow-x: auto; max-width: 100%; }
.simstudy table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 0;
  border-top: 2px solid; border-bottom: 2px solid; table-layout: auto; }
.simstudy th, .simstudy td { padding: .2em .55em; text-align: left; vertical-align: baseline; }
.simstudy thead { border-bottom: 1px solid; }
.simstudy th { font-weight: 600; vertical-align: bottom; }
.simstudy .number { text-align: right; }
.simstudy td.number, .simstudy td.short { white-space: nowrap; }
.simstudy th.group { text-align: center;
  background: linear-gradient(#888, #888) bottom / calc(100% - 1em) 1px no-repeat; }
.simstudy tr.break { border-top: 1px solid #8886; }
.simstudy td.number sup:last-child { display: inline-block; width: 0; }
.simstudy .error { opacity: .75; font-size: .88em; }
.simstudy .sample { opacity: .75; font-size: .88em; display: inline-block; text-align: left; }
.simstudy .alert { font-weight: 700; background: #d55e0030; }
.simstudy .note { font-size: .88em; margin: .35em 0 0; overflow-wrap: anywhere; }
"""
_LONGEST_UNBROKEN = 24


def escape(text: str) -> str:
    # Alone in an element, a dollar sign cannot start mathematics in Jupyter.
    return html.escape(one_line(text)).replace("$", "<span>$</span>")


def render(table: Table) -> str:
    marks, samples = table.marks(), table.longest_samples()
    body = [
        _row(row, table, marks, samples, index in table.breaks)
        for index, row in enumerate(table.sparse_rows())
    ]
    notes = [escape(" ".join([table.emphasis, *table.notes]).strip())]
    notes += [f"<sup>{mark}</sup> {escape(note)}" for note, mark in marks.items()]
    lines = [
        '<div class="table">',
        f'<p class="caption">{escape(table.caption)}</p>' if table.caption else "",
        f'<div class="scroll" tabindex="0"><table><thead>{_header(table, marks)}</thead><tbody>',
        *body,
        "</tbody></table></div>",
        *(f'<p class="note">{note}</p>' for note in notes if note),
        "</div>",
    ]
    return "\n".join(filter(None, lines)) + "\n"


def _header(table: Table, marks: dict[str, str]) -> str:
    lines = ["".join(_group(*each) for each in groups) for groups in table.groups()]
    lines.append("".join(_element("th", column.head, column, marks) for column in table.columns))
    return "".join(f"<tr>{line}</tr>" for line in lines if line)


def _group(heading: Cell, span: int) -> str:
    if not heading.text:
        return f'<td colspan="{span}"></td>'
    return f'<th colspan="{span}" class="group">{escape(heading.text)}</th>'


def _row(
    row: Row, table: Table, marks: dict[str, str], samples: list[str], starts_group: bool
) -> str:
    cells = (
        _element("td", cell, column, marks, longest)
        for cell, column, longest in zip(row, table.columns, samples, strict=True)
    )
    start = '<tr class="break">' if starts_group else "<tr>"
    return f"{start}{''.join(cells)}</tr>"


def _element(tag: str, cell: Cell, column: Column, marks: dict[str, str], longest: str = "") -> str:
    text = escape(cell.text)
    if cell.bold:
        text = f"<b>{text}</b>"
    if cell.italic:
        text = f"<i>{text}</i>"
    if cell.error:
        text += f' <span class="error">({escape(cell.error)})</span>'
    if longest:
        sample = f"[{cell.sample}]" if cell.sample else ""
        text += f' <span class="sample" style="width: {len(longest) + 1.4}ch">{sample}</span>'
    if cell.note:
        text += f"<sup>{marks[cell.note]}</sup>"
    kind = (
        "number" if column.numeric else "short" if len(cell.text) <= _LONGEST_UNBROKEN else "long"
    )
    classes = kind + " alert" * cell.alert + " pinned" * column.pinned
    return f'<{tag} class="{classes}">{text}</{tag}>'
