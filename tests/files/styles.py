"""A table as each tool writes it. NumPy, pandas and openpyxl write for themselves.

A style takes a frame and a path. The frame's index has the rows' numbers, with gaps.
"""

import numpy as np
import pandas as pd


def _numpy(joiner, **options):
    def write(frame, path):
        np.savetxt(path, frame.astype(float), header=joiner.join(frame.columns), **options)

    return write


def _cell(value, missing, truths, mark="."):
    if isinstance(value, bool):
        return truths[value]
    return missing if np.isnan(value) else f"{value:.15g}".replace(".", mark)


def _delimited(sep, missing, truths, quote="", corner=None, row_names=False, mark=".", end="\n"):
    def write(frame, path):
        names = [f"{quote}{name}{quote}" for name in frame]
        lines = [[corner] * (corner is not None) + names]
        for number, *values in frame.itertuples():
            cells = [_cell(value, missing, truths, mark) for value in values]
            lines.append([f"{quote}{number}{quote}"] * row_names + cells)
        path.write_bytes("".join(sep.join(line) + end for line in lines).encode())

    return write


def _aligned(justify, gap, missing, row_names=False):
    def write(frame, path):
        columns = [[name, *(_cell(v, missing, R) for v in frame[name].tolist())] for name in frame]
        columns = [[justify(cell, max(map(len, cells))) for cell in cells] for cells in columns]
        if row_names:
            columns.insert(0, [str(name).ljust(3) for name in ["", *frame.index]])
        path.write_text("".join(gap.join(r).rstrip() + "\n" for r in zip(*columns, strict=True)))

    return write


def _stata(frame, path):
    _delimited(",", "", "01")(frame, path)
    path.write_text(path.read_text().replace(",0.", ",.").replace("-0.", "-."))


def _workbook(frame, path):
    with path.open("wb") as file:
        frame.to_excel(file, engine="openpyxl")


def _read_back_twice(frame, path):
    frame.to_csv(path)
    for _ in range(2):
        pd.read_csv(path, dtype=str).to_csv(path)


def _to_string(**options):
    return lambda frame, path: path.write_text(frame.to_string(**options))


R = ("FALSE", "TRUE")
STYLES = {
    "numpy.savetxt": _numpy(" "),
    "numpy.savetxt with commas": _numpy(",", delimiter=","),
    "numpy.savetxt with commas in the header only": _numpy(", "),
    "numpy.savetxt with spaces in the header only": _numpy(" ", delimiter=","),
    "numpy.savetxt with tabs and a footer": _numpy("\t", delimiter="\t", footer="run 3 of 4"),
    "numpy.savetxt in fixed widths": _numpy(" ", fmt="%12.3f"),
    "numpy.savetxt for MATLAB": _numpy(" ", comments="% "),
    "R write.table": _delimited(" ", "NA", R, '"', row_names=True),
    "R write.table without quotes": _delimited(" ", "NA", R, row_names=True),
    "R write.table with tabs": _delimited("\t", "NA", R, row_names=True),
    "R write.table with empty gaps": _delimited(" ", "", R, '"', row_names=True),
    "R write.csv": _delimited(",", "NA", R, '"', '""', True),
    "R write.csv2": _delimited(";", "NA", R, '"', '""', True, ","),
    "R print": _aligned(str.rjust, " ", "NA", row_names=True),
    "pandas to_csv": lambda frame, path: frame.to_csv(path),
    "pandas to_csv without index": lambda frame, path: frame.to_csv(path, index=False),
    "pandas to_csv with spaces": lambda frame, path: frame.to_csv(path, sep=" "),
    "pandas to_csv, read back twice": _read_back_twice,
    "pandas to_string": _to_string(),
    "pandas to_string with blanks": _to_string(na_rep=""),
    "pandas to_string without index": _to_string(na_rep="", index=False),
    "Excel workbook": _workbook,
    "Excel CSV": _delimited(",", "", R, end="\r\n"),
    "Excel CSV in German": _delimited(";", "", ("FALSCH", "WAHR"), mark=",", end="\r\n"),
    "Excel formatted text": _aligned(str.rjust, "  ", ""),
    "typed in columns": _aligned(str.ljust, "   ", ""),
    "MATLAB writetable": _delimited(",", "NaN", "01"),
    "Stata export delimited": _stata,
    "Stata outsheet": _delimited("\t", "", "01"),
    "Stata list": _aligned(str.rjust, "   ", "."),
}
