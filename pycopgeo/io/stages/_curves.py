"""Whole curves: which readings belong to one specimen, and its point of failure."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pycopgeo._support.errors import InputError
from pycopgeo._support.typing import Json
from pycopgeo.io.cells._units import metres_in
from pycopgeo.io.tables._layout import Column
from pycopgeo.io.tables._notes import Notes

_LEAST_READINGS = 4
_MOST_DRAWN = 120
# Correcting the area of a 60 mm box after 10 mm raises its normal stress by a fifth.
_STEADY = 0.2
_IN_WORDS = {"peak": "its peak", "ratio": "its greatest stress ratio", "end": "its end"}


def failure_of(given: object) -> str | None:
    """The option `failure`, with a strain in one spelling."""
    if given is None or (isinstance(given, str) and given in _IN_WORDS):
        return given
    strain = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*(%|mm)\s*", str(given))
    if not strain or not float(strain[1]):
        raise InputError(
            'failure is "peak", "ratio" (the greatest stress ratio), "end", a strain such as "15%" '
            f'or a displacement such as "6mm"; got {given!r:.40}.'
        )
    return f"{float(strain[1]):g}{strain[2]}"


def curve_numbers(readings: pd.DataFrame, labels: pd.Series, *, applied: bool) -> pd.Series | None:
    """The curve of each reading; None if most rows are no readings, but points of failure.

    `readings` has a `stress`, a `resistance` and perhaps a `strain`. A curve ends with its label,
    where the strain starts again, or with its stress if that is one that is `applied`.
    """
    if labels.value_counts().max() < _LEAST_READINGS:
        return None
    curves = []
    for _, labelled in readings.groupby(labels, sort=False):
        for level in _at_each_stress(labelled) if applied else [labelled]:
            progress = level.get("strain", level.resistance).ffill()
            before = progress.shift()
            starts_again = (progress < before / 4) & (before > progress.max() / 20)
            curves += [curve for _, curve in level.groupby(starts_again.cumsum())]
    if sum(len(curve) for curve in curves if _is_curve(curve)) <= len(readings) / 2:
        return None
    numbers = [pd.Series(number, curve.index) for number, curve in enumerate(curves)]
    return pd.concat(numbers).sort_index()


def _is_steady(stress: pd.Series) -> bool:
    return bool(np.ptp(stress) <= _STEADY * stress.max())


def _at_each_stress(readings: pd.DataFrame) -> list[pd.DataFrame]:
    """All together, unless the stress keeps to a few levels."""
    ordered = readings.stress.sort_values()
    levels = [each for _, each in readings.groupby((ordered.diff() > ordered / 20).cumsum())]
    apart = all(len(each) >= _LEAST_READINGS and _is_steady(each.stress) for each in levels)
    return levels if apart else [readings]


def _is_curve(rows: pd.DataFrame) -> bool:
    """A curve starts well below failure. Points of failure share one ratio, or nearly so."""
    if len(rows) < _LEAST_READINGS:
        return False
    advances = "strain" in rows and (rows.strain.diff().iloc[1:] >= 0).mean() > 0.8
    steady = _is_steady(rows.stress)
    if advances and steady and rows.strain.nunique() > _LEAST_READINGS:
        return True
    share, ratio = 0.6 if advances or steady else 0.3, rows.resistance / rows.stress
    return all(each.iloc[0] < share * each.max() for each in (rows.resistance, ratio))


def strains_in(values: pd.Series, column: Column, failure: str | None) -> tuple[pd.Series, str]:
    """In % or in mm, and which. A strain with no unit is a fraction if it stays below a half."""
    metres = None if "%" in column.name or "mm/mm" in column.name else metres_in(column.name)
    is_strain = re.search(r"%|strain|ε|eps|axial|rek\b", column.name, re.IGNORECASE)
    factor, unit = (1000 * metres, "mm") if metres else (1, "%" if is_strain else "")
    if unit == "%" and "%" not in column.name and values.abs().max() < 0.5:
        factor = 100
    if failure not in (None, *_IN_WORDS) and not (unit and str(failure).endswith(unit)):
        cure = f"Give it in {unit}" if unit else "Write (%) or (mm) in that heading"
        raise InputError(f"--failure {failure} is not in the unit of {column}. {cure}.")
    return values.abs() * factor, unit


def failure_points(
    readings: pd.DataFrame, curves: pd.Series, failure: str, unit: str, notes: Notes
) -> pd.DataFrame:
    """A row for each curve, with its `stress` and `resistance` at failure, and the `curve` itself.

    `readings` also have their `line` and the `name` of their specimen.
    """
    if failure not in _IN_WORDS and "strain" not in readings:
        raise InputError(f"It has no column of strains or displacements for --failure {failure}.")
    points, rising = [], 0
    for curve in _sheared(readings, curves, notes):
        if (point := _point(curve, failure)) is None:
            reason = f"the curve of {curve.name.iloc[0]:.40} has no point at {failure}"
            notes.leave_out(curve.line, reason)
            continue
        rising += failure == "peak" and point.resistance == curve.resistance.iloc[-1]
        points.append({**point, "curve": _drawn(curve, point, unit)})
    notes.inform(
        "failure",
        f"Each of {len(points)} curves was taken to fail at {_IN_WORDS.get(failure, failure)}. "
        "--failure chooses the peak, a strain, the greatest stress ratio or the end; "
        "pg.report.plot_curves and the report draw the points.",
    )
    if rising:
        notes.add(
            "no_peak",
            f"{rising} of the curves have no peak, so their last readings were taken.",
            "A strain that your structure can bear, such as --failure 15%, may suit them better.",
        )
    return pd.DataFrame(points, columns=[*readings, "curve"])


def _sheared(readings: pd.DataFrame, curves: pd.Series, notes: Notes) -> Iterator[pd.DataFrame]:
    starts: dict[str, list[float]] = {}
    for _, curve in readings.groupby(curves):
        # Such as the readings of consolidation, or of unloading.
        if len(curve) < _LEAST_READINGS or curve.resistance.max() < curve.stress.median() / 20:
            notes.leave_out(curve.line, "these readings are no curve of shearing")
            continue
        name, start = curve.name.iloc[0], curve.stress.iloc[0]
        if np.isclose(start, starts.setdefault(name, []), rtol=0.02).any():
            raise InputError(
                f"A second curve at {start:.0f} kPa begins at {notes.where(curve.line[:1])}. Add "
                'columns "Sample" and "Specimen" that tell the two apart. If it is a further '
                "traverse of one specimen, give its displacement as a running total."
            )
        starts[name].append(start)
        yield curve


def _point(curve: pd.DataFrame, failure: str) -> pd.Series | None:
    if failure == "peak":
        return curve.loc[curve.resistance.idxmax()]
    if failure == "ratio":
        ratio = (curve.resistance / curve.stress)[curve.stress > 0]
        return curve.loc[ratio.idxmax()] if len(ratio) else None
    if failure == "end":  # before any unloading
        last = curve.strain[::-1].idxmax() if "strain" in curve else curve.index[-1]
        return curve.loc[last]
    strain = float(failure.rstrip("%m"))
    reached = np.flatnonzero(curve.strain >= strain * (1 - 1e-9))
    if not reached.size or (reached[0] == 0 and curve.strain.iloc[0] > strain):
        return None
    around, point = (
        curve.iloc[max(reached[0] - 1, 0) : reached[0] + 1],
        curve.iloc[reached[0]].copy(),
    )
    for name in ("stress", "resistance", "strain"):
        point[name] = np.interp(strain, around.strain, around[name])
    return point


def _drawn(curve: pd.DataFrame, point: pd.Series, unit: str) -> Json:
    """Few enough readings for a figure. Without a strain they are counted."""
    counts = pd.Series(range(1, len(curve) + 1), curve.index)
    places = np.linspace(0, len(curve) - 1, _MOST_DRAWN).round()
    kept = curve.iloc[np.union1d(places, [counts[point.name] - 1]).astype(int)]
    return {
        "unit": unit if "strain" in curve else "reading",
        "strain": kept.get("strain", counts[kept.index]).tolist(),
        "stress": kept.stress.tolist(),
        "resistance": kept.resistance.tolist(),
        "failure": float(point.get("strain", counts[point.name])),
    }
