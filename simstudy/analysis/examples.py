"""Judge a worked example: each figure agrees if it rounds to the digits printed."""

from collections.abc import Mapping

import pandas as pd

from simstudy.analysis.findings import AGREES, DIFFERS, EXAMPLE_COLUMNS
from simstudy.files.printed import printed_number

_TIE = 1e-9  # a value exactly half-way may have been rounded in either direction


def judge_digits(ours: Mapping[tuple[str, str, str], float], printed: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for figure in printed.to_dict("records"):
        place = figure["section"], figure["row"], figure["column"]
        published, last_digit = printed_number(figure["corrected"] or figure["printed"])
        holds = abs(ours[place] - published) <= last_digit / 2 * (1 + _TIE)
        verdict = AGREES if holds else DIFFERS
        rows.append((*place, ours[place], published, verdict, figure["printed"], figure["note"]))
    return pd.DataFrame(rows, columns=EXAMPLE_COLUMNS)
