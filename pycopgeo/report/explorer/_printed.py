"""What Wu (2015) prints of a set, beside what its tests give here."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from pycopgeo import datasets
from pycopgeo.inference import Fit, fit
from pycopgeo.report.explorer._sets import TestSet

_STATISTICS = {
    "c_mean": "mean c (kPa)",
    "c_sd": "sd of c (kPa)",
    "phi_mean": "mean φ (°)",
    "phi_sd": "sd of φ (°)",
    "pearson": "Pearson's ρ",
    "kendall": "Kendall's τ",
}
_SYMBOLS = {"c": "c", "phi": "φ"}


def beside_printed(each: TestSet, found: Fit | None) -> dict[str, Any]:
    """The `tables`, and `notes` on why they differ. Without a fit they have the print alone."""
    key = each.name
    as_wu = None if found is None else fit(each.tests, candidates="wu2015")
    tables = [_models(key, as_wu, found), _statistics(each), _copulas(key, as_wu)]
    return {"tables": [*tables, _margins(key, as_wu)], "notes": datasets.errata(key)}


def curve_name(is_corrected: bool) -> str:
    return "Wu's model, corrected" if is_corrected else "Wu's model"


def corrections(key: str) -> dict[str, str]:
    """By variable, a sentence on each margin whose drawn parameters are not the printed ones."""
    margins, sentences = datasets.published_model(key).margins, {}
    for row in datasets.printed_rows(4, key):
        name = row["variable"]
        pairs = list(zip((row["p1"], row["p2"]), margins[name].params.values(), strict=True))
        if all(math.isclose(printed, drawn, rel_tol=0.01) for printed, drawn in pairs):
            continue
        is_rounded = all(abs(printed - drawn) <= 0.005 for printed, drawn in pairs)
        why = "is rounded too far to give the set's mean" if is_rounded else "is a misprint"
        sentences[name] = (
            f"Wu's model is drawn with our correction. For {_SYMBOLS[name]} he prints "
            f"{_as_printed(row)}, which {why}. The curves use {margins[name]}."
        )
    return sentences


def _as_printed(row: dict[str, Any]) -> str:
    return f"{row['family']}({row['p1']:g}, {row['p2']:g})"


def _table(caption: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> dict[str, Any]:
    return {"caption": caption, "columns": columns[: len(rows[0])], "rows": rows}


def _statistics(each: TestSet) -> dict[str, Any]:
    (printed,) = datasets.printed_rows(2, each.name)
    rows = []
    for statistic, label in _STATISTICS.items():
        ours = [] if each.tests is None else [f"{getattr(each.moments, statistic):.2f}"]
        rows.append([label, f"{printed[statistic]:.2f}", *ours])
    return _table("Statistics (Table 2)", ["statistic", "printed", "ours"], rows)


def _models(key: str, as_wu: Fit | None, found: Fit | None) -> dict[str, Any]:
    models = [each.model for each in (as_wu, found) if each is not None]
    rows = [
        [
            _SYMBOLS[row["variable"]],
            _as_printed(row),
            *(str(model.margins[row["variable"]]) for model in models),
        ]
        for row in datasets.printed_rows(4, key)
    ]
    (best,) = (row for row in datasets.printed_rows(5, key) if row["best"])
    rows.append(
        ["copula", f"{best['family']}({best['theta']:g})", *(str(m.copula) for m in models)]
    )
    columns = ["part", "printed", "ours, from his candidates", "ours, from all candidates"]
    return _table("The best model (Tables 4 and 5)", columns, rows)


def _copulas(key: str, as_wu: Fit | None) -> dict[str, Any]:
    rows = []
    for row in datasets.printed_rows(5, key):
        rows.append([row["family"], f"{row['theta']:.2f}", f"{row['bic']:.2f}"])
        if as_wu is not None:
            ours = as_wu.copulas[row["family"]]
            rows[-1] += [ours.name, f"{ours.theta:.2f}", f"{ours.bic:.2f}"]
    columns = ["copula", "printed θ", "printed BIC", "ours", "our θ", "our BIC"]
    return _table("Copulas (Table 5)", columns, rows)


def _margins(key: str, as_wu: Fit | None) -> dict[str, Any]:
    rows = []
    for row in datasets.printed_rows(3, key):
        ours = [] if as_wu is None else [f"{as_wu.margins[row['variable']][row['family']].bic:.2f}"]
        rows.append([f"{_SYMBOLS[row['variable']]}: {row['family']}", f"{row['bic']:.2f}", *ours])
    return _table("Margins (Table 3)", ["margin", "printed BIC", "our BIC"], rows)
