"""The result of `design`."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._support.notes import Note
from pycopgeo._support.results import Detail, Summary, plain
from pycopgeo._support.typing import Array, Json
from pycopgeo.assessment._result import Assessment
from pycopgeo.assessment.partial_factors import CodeValue
from pycopgeo.reliability import Design, allowed_text, rounded_text, unit_in, with_unit

CRITERIA = {
    "predictive": "the predictive Pf",
    "upper": "the interval's upper end",
    "best": "the best model's Pf",
}
_GIVE_WAY_TO_ADVICE = ("the prior is worth", "spread comes from", "test next")


@dataclass(frozen=True, repr=False, eq=False)
class AssessedDesign(Design):
    """The value of one input that meets a target, given all that the tests leave open.

    Attributes
    ----------
    input, value, target_beta, limit_state, lower_is_safer, search_notes
        As in `pycopgeo.reliability.Design`.
    on
        Which Pf meets the target: ``"predictive"``, ``"upper"`` or ``"best"``.
    assessment, result
        The `Assessment` at `value`, and the best model's `Reliability` there. Its ``test_next`` is
        the layer that gains most in `more_tests`, if any gains.
    best_value
        The value that the best model alone would give; None if it gives none.
    code
        The `CodeValue` by EN 1997-1, whose ``beta`` is the predictive one at that value.
    price
        A row for each ``step`` from FS = 1 at the means down to the design: the ``value`` once
        that doubt is let in too, its ``cost`` in the input's own unit, and a ``remedy``.
    more_tests
        A row for each ``layer`` and number of ``more_tests``: the design's median ``value`` after
        them and its ``gain``, the ``low`` and ``high`` values between which 80% of such designs
        lie, and the chance that the `stated` value then passes, as ``stated_passes``.

        Both tables are None with ``explain=False``, the bootstrap or an expensive limit state, and
        unless the design is on the predictive Pf. A value that was out of reach is NaN.
    stated
        The input's value in the limit state as it was given, if it had one.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> slope = pg.structures.InfiniteSlope(height=5, angle=35, unit_weight=18)
    >>> found = pg.design(pg.datasets.load("example"), slope, "angle", 2.5, explain=False, rng=1)
    >>> print(f"{found.assessment.predictive_beta:.1f}")
    2.5
    """

    on: str
    assessment: Assessment
    best_value: float | None
    code: CodeValue | None = field(default=None, kw_only=True)
    price: pd.DataFrame | None = field(default=None, kw_only=True)
    more_tests: pd.DataFrame | None = field(default=None, kw_only=True)
    stated: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        best = _most_gainful(self.more_tests)
        if best is not None and len(self.assessment.layers) > 1:
            layer = best["layer"] if best["gain"] > 0 else None
            object.__setattr__(self, "assessment", replace(self.assessment, test_next=layer))

    @property
    def beta(self) -> float:
        """The one that `on` names, at `value`."""
        if self.on == "upper":
            return self.assessment.beta_interval[0]
        return self.result.beta if self.on == "best" else self.assessment.predictive_beta

    @property
    def notes(self) -> list[Note]:
        """On the search for the value, and then those of the assessment there."""
        return [*self.search_notes, *self.assessment.notes]

    def to_dict(self) -> Json:
        keys = ("on", "beta", "best_value", "stated", "code", "price", "more_tests", "assessment")
        return super().to_dict() | plain({key: getattr(self, key) for key in keys})

    @property
    def _decimals(self) -> int:
        """Those of `rounded`."""
        return max(1, 2 - int(np.floor(np.log10(abs(self.value) or 1))))

    def _rounded_alike(self, values: ArrayLike) -> Array:
        """To the same side and the same decimals as `rounded`."""
        to_whole = {True: np.floor, False: np.ceil, None: np.rint}[self.lower_is_safer]
        scale = 10.0**self._decimals
        return np.asarray(to_whole(np.round(np.asarray(values, float) * scale, 6)) / scale)

    def summary(self) -> Summary:
        there = self.assessment.summary()
        facts: list[tuple[str, object]] = [(self.input, allowed_text(self))]
        if self.code is not None:
            label = f"by EN 1997-1, {self.code.approach}"
            facts.append((Detail(label) if self.code.value is None else label, code_text(self)))
        if self.on != "best":
            beside = "none" if self.best_value is None else rounded_text(self, self.best_value)
            facts.append((Detail("by the best model alone"), beside))
        advice = [(label, text) for label, text in advice_on(self).items() if text]
        facts += [
            (Detail(label) if advice and label in _GIVE_WAY_TO_ADVICE else label, value)
            for label, value in there.facts
        ]
        tables = [
            (Detail(caption), table.rename(columns={"value": self.input}))
            for caption, table in explaining_tables(self).values()
        ]
        title = f"Design for beta = {self.target_beta:g}, on {CRITERIA[self.on]}"
        return Summary(title, [*facts, *advice], [*tables, *there.tables], self.notes)


def code_text(design: AssessedDesign) -> str:
    """Such as "31.9°, where the predictive beta is 2.5"."""
    code = design.code
    assert code is not None
    if code.value is None:
        return f"none. {code.reason}"
    text = rounded_text(design, code.value)
    if code.beta is not None:
        text += f", where the predictive beta is {code.beta:.1f}"
    lower, beyond = design.lower_is_safer, design.rounded - code.value
    if lower is not None and (beyond > 0 if lower else beyond < 0):
        text += "; the design does not pass the code's check"
    return text


def _for_reading(design: AssessedDesign, values: ArrayLike) -> list[str]:
    decimals = design._decimals
    return ["" if np.isnan(x) else f"{x:z.{decimals}f}" for x in np.asarray(values, float)]


def _price_table(design: AssessedDesign, price: pd.DataFrame) -> pd.DataFrame:
    """The costs are differences of the rounded values, so that they add up."""
    values = design._rounded_alike(price["value"])
    costs = np.copysign(np.diff(values, prepend=np.nan), price["cost"])
    return price.assign(value=_for_reading(design, values), cost=_for_reading(design, costs))


def _more_tests_table(design: AssessedDesign, more: pd.DataFrame) -> pd.DataFrame:
    shown = {key: design._rounded_alike(more[key]) for key in ("value", "low", "high")}
    shown["gain"] = np.copysign(shown["value"] - design.rounded, more["gain"])
    table = more.assign(**{key: _for_reading(design, x) for key, x in shown.items()})
    chances = table.pop("stated_passes").map("{:.0%}".format, na_action="ignore")
    if design.stated is not None:
        stated = with_unit(f"{design.stated:g}", unit_in(design.limit_state, design.input))
        table[f"chance that {stated} passes"] = chances.replace({"0%": "<1%", "100%": ">99%"})
    return table if table["layer"].any() else table.drop(columns="layer")


def explaining_tables(design: AssessedDesign) -> dict[str, tuple[str, pd.DataFrame]]:
    """Those of `price` and `more_tests` that it has, as text, each with its caption."""
    unit = unit_in(design.limit_state, design.input).replace("°", "degrees")
    kinds = {
        "price": ("What each doubt costs", _price_table),
        "more_tests": ("What more tests are worth", _more_tests_table),
    }
    return {
        name: (f"{caption}, in {unit}" if unit else caption, readable(design, table))
        for name, (caption, readable) in kinds.items()
        if (table := getattr(design, name)) is not None
    }


def _most_gainful(more: pd.DataFrame | None) -> pd.Series | None:
    """The row that gains most, at the fewest further tests with a forecast for every layer."""
    if more is None:
        return None
    whole = (rows for _, rows in more.groupby("more_tests") if rows["gain"].notna().all())
    return next((rows.loc[rows["gain"].idxmax()] for rows in whole), None)


def _costs_and_remedy(design: AssessedDesign, unit: str) -> tuple[str, str]:
    """No cost is known to be the largest if one is missing."""
    if design.price is None:
        return "", ""
    rows = _price_table(design, design.price)[1:]
    found = [f"{row.step}, {with_unit(row.cost, unit)}" for row in rows.itertuples() if row.cost]
    if len(found) < len(rows):
        return "; ".join([*found, "the others could not be found"] * bool(found)), ""
    return "; ".join(found), rows["remedy"][design.price["cost"].idxmax()]


def _worth_of_tests(design: AssessedDesign, unit: str) -> str:
    best = _most_gainful(design.more_tests)
    if best is None:
        return ""
    if best["gain"] <= 0:
        return f"another {best['more_tests']} tests are not expected to gain anything"
    (value,) = _for_reading(design, design._rounded_alike([best["value"]]))
    of = f" of {best['layer']}" if best["layer"] else ""
    return f"another {best['more_tests']} tests{of} would give about {with_unit(value, unit)}"


def advice_on(design: AssessedDesign) -> dict[str, str]:
    """What its tables come to, in words. A text is empty where they do not say."""
    unit = unit_in(design.limit_state, design.input)
    costs, remedy = _costs_and_remedy(design, unit)
    tests = _worth_of_tests(design, unit)
    return {"each doubt costs": costs, "remedy for the largest": remedy, "more tests": tests}
