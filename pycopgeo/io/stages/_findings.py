"""What the stages say of a set of tests: doubtful ones, the stresses, the regression's error."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pycopgeo._support.errors import listing
from pycopgeo._support.typing import Json
from pycopgeo.io.stages._envelope import FAR_DEGREES, FAR_KPA, Envelope
from pycopgeo.io.tables._notes import Notes

_LEAST_FOR_SCATTER = 5
_MOST_NAMED = 5
# pandas copies a frame's attrs at every step, and a figure of more would show nothing.
_MOST_KEPT = 500


class _Curves(tuple[Json, ...]):
    def __deepcopy__(self, memo: object) -> _Curves:
        return self  # they are long, and nothing changes them


def stage_findings(tests: pd.DataFrame, notes: Notes) -> tuple[Json, dict[int, Json]]:
    """Their attrs, and by line each test's `stages` and the span of `stresses` that count.

    The tests have `c`, `phi`, a `sample`, a `group` and perhaps an `envelope`. `reported` is the
    laboratory's c and phi, or None.
    """
    staged = tests[tests.envelope.notna()]
    if staged.empty:
        return {}, {}
    compared = staged[staged.reported.notna()]
    is_far = [test.envelope.contradicts(*test.reported) for test in compared.itertuples()]
    far = staged.index.isin(compared.index[np.array(is_far, dtype=bool)])
    if far.any():
        _note_far(staged[far], compared, notes)
    drawn = [_drawn(test, is_far) for test, is_far in zip(staged.itertuples(), far, strict=True)]
    attrs: Json = {"envelopes": drawn[:_MOST_KEPT]}
    records = {
        line: {
            "stages": {
                "form": "s-t" if envelope.triaxial else "sigma-tau",
                "x": envelope.x.tolist(),
                "y": envelope.y.tolist(),
                "far": each["far"],
            },
            # Where the two disagree, it may be the stages that are wrong.
            "stresses": None if each["far"] else (min(each["normal"]), max(each["normal"])),
        }
        for line, envelope, each in zip(staged.index, staged.envelope, drawn, strict=True)
    }
    if stresses := [stress for each in records.values() for stress in each["stresses"] or ()]:
        which = "the" if (~far).sum() == len(tests) else f"{(~far).sum()} of the {len(tests)}"
        attrs["stress_range"] = [min(stresses), max(stresses)]
        notes.inform(
            "stress_range",
            f"The stages of {which} tests failed at normal stresses "
            f"from {min(stresses):.0f} to {max(stresses):.0f} kPa; c and phi hold in that range.",
        )
    if error := regression_error(list(staged.envelope[~far])):
        attrs["regression_error"] = error
        notes.inform("regression_error", _error_note(error))
    return attrs, records


def _drawn(test: Any, far: bool) -> Json:
    normal, shear = test.envelope.on_failure_plane(test.phi)
    drawn = {
        "sample": test.sample,
        "group": test.group,
        "c": float(test.c),
        "phi": float(test.phi),
        "normal": normal.tolist(),
        "shear": shear.tolist(),
        "far": bool(far),
    }
    return drawn | {"curves": _curves(test.envelope)} if test.envelope.curves else drawn


def _curves(envelope: Envelope) -> _Curves:
    """In the plane of the regression. Each `failure` is a strain, an x and a y."""
    curves = []
    for curve, x, y in zip(envelope.curves, envelope.x, envelope.y, strict=True):
        stresses = np.array(curve["stress"]), np.array(curve["resistance"])
        path = Envelope.of_stages(*stresses, triaxial=envelope.triaxial)
        curves.append(
            {
                "triaxial": envelope.triaxial,
                "unit": curve["unit"],
                "strain": curve["strain"],
                "x": path.x.tolist(),
                "y": path.y.tolist(),
                "failure": [curve["failure"], float(x), float(y)],
            }
        )
    return _Curves(curves)


def _note_far(far: pd.DataFrame, compared: pd.DataFrame, notes: Notes) -> None:
    def comparison(test: Any) -> str:
        own, (c, phi) = test.envelope, test.reported
        stages = f"{own.c:z.0f} kPa and {own.phi:.1f}°" if own.is_plausible else "no such line"
        return f"{test.sample:.40} ({c:.4g} kPa and {phi:.1f}°; its stages give {stages})"

    named = [comparison(test) for test in far.head(_MOST_NAMED).itertuples()]
    if len(far) > _MOST_NAMED:
        named.append(f"{len(far) - _MOST_NAMED} more ({notes.where(far.index[_MOST_NAMED:])})")
    reported, taken = np.array(list(compared.reported)), compared[["c", "phi"]].to_numpy()
    notes.add(
        "far_from_stages",
        f"In {len(far)} of {len(compared)} tests the reported c or phi is over {FAR_KPA:g} kPa or "
        f"{FAR_DEGREES:g}° from a regression of the test's own stages: {listing(named)}. "
        f"The {'reported' if np.array_equal(reported, taken) else 'regressed'} values were used.",
    )
    reported, taken = reported.mean(axis=0), taken.mean(axis=0)
    if (abs(reported - taken) > (FAR_KPA, FAR_DEGREES)).any():
        notes.add(
            "stages_disagree",
            "The stages of those {} tests give means of {:.3g} kPa and {:.1f}°, and the laboratory "
            "reports {:.3g} kPa and {:.1f}°. Stresses may stand under the wrong headings.".format(
                len(compared), *taken, *reported
            ),
            "Leave out --stages, unless you have checked them.",
        )


def regression_error(envelopes: Sequence[Envelope]) -> dict[str, float] | None:
    """How much of the scatter between samples the errors of their own regressions make.

    Each sample's residuals estimate its error's covariance without bias, and so their mean does
    for the set. What is left of the covariance between samples is the soil's.
    """
    usable = [each for each in envelopes if each.error_covariance is not None]
    if len(usable) < _LEAST_FOR_SCATTER:
        return None
    error = np.mean([np.asarray(each.error_covariance) for each in usable], axis=0)
    total = np.cov([[each.c, each.tan_phi] for each in usable], rowvar=False)
    if min(*np.diag(total), *np.diag(error)) < 1e-20:
        return None
    spread = np.sqrt(total[0, 0] * total[1, 1])
    return {
        "n": len(usable),
        "share_of_c": float(error[0, 0] / total[0, 0]),
        "share_of_tan_phi": float(error[1, 1] / total[1, 1]),
        "error_correlation": float(error[0, 1] / np.sqrt(error[0, 0] * error[1, 1])),
        "correlation": float(total[0, 1] / spread),
        "correlation_from_error": float(max(error[0, 1] / spread, -1)),
    }


def _error_note(error: dict[str, float]) -> str:
    def share(key: str) -> str:
        if error[key] >= 1:
            return "all"
        return "under 1%" if error[key] < 0.01 else f"about {error[key]:.0%}"

    return (
        f"In the {error['n']} tests with three stages or more, the regression's own error explains "
        f"{share('share_of_c')} of the variance of c, and {share('share_of_tan_phi')} of that of "
        f"tan phi. The two errors are correlated ({error['error_correlation']:.2f}), which alone "
        f"would give these tests a correlation of {error['correlation_from_error']:z.2f}; they "
        f"have {error['correlation']:z.2f}."
    )
