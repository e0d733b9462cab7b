"""What studies, metrics and parameters are called in captions, headings and figures."""

from simstudy.analysis.findings import MetricRecord, Named, Study
from simstudy.tables.latex_text import as_greek, as_symbol
from simstudy.tables.table import Cell

_STATISTICS = {"mean": "", "sd": "SD", "rms": "RMS"}


def table_name(number: str) -> str:
    return f"Table {number}" if number[:1].isdigit() else number


def origin(study: Study) -> str:
    """Such as "Smith (2012), Table 4", or "" for a study that regenerates no table."""
    if study["changed"] or not study["table"]:
        return ""
    return ", ".join(filter(None, [study["paper"], table_name(study["table"])]))


def named_cell(named: Named) -> Cell:
    return Cell(named["label"], named["symbol"])


def parameter(record: Named, study: Study) -> Named:
    """A run with overrides keeps the names that were typed, except in LaTeX."""
    label, symbol = record["label"], record["symbol"]
    greek = "" if study["changed"] else as_greek(symbol)
    return {**record, "label": greek or label, "symbol": symbol or as_symbol(label)}


def metric(record: MetricRecord, study: Study) -> MetricRecord:
    """The label with the statistic, the reference and the scale, unless it already names them."""
    label, statistic = record["label"], record.get("statistic", "")
    if statistic == "quantile":
        statistic = f"{record.get('q'):g} quantile"
    statistic = _STATISTICS.get(statistic, statistic)
    said = label.lower().replace("_", " ").replace("(", " ").replace(")", " ")
    details = [statistic] * (statistic != "" and f" {statistic.lower()} " not in f" {said} ")
    for method in study["methods"]:
        if (
            method["name"] == record.get("relative_to")
            and f" {method['label'].lower()} " not in f" {said} "
        ):
            details.append(f"relative to {method['label']}")
    if (scale := record.get("scale", 1)) != 1 and not (f"{scale:g}" in label or "%" in label):
        details.append(f"×{scale:g}")
    if not details:
        return record
    opening = f"{label[:-1]}, " if label.endswith(" (%)") else f"{label} ("
    return {**record, "label": f"{opening}{', '.join(details)})", "symbol": ""}
