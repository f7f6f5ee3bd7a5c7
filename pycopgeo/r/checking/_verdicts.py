"""The cross-check's result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

import pandas as pd

from pycopgeo._support.errors import listing
from pycopgeo._support.notes import Note, details
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Json


class Verdict(StrEnum):
    """What R says of one number. Each member equals its text, which tables and JSON hold.

    Attributes
    ----------
    AGREE
        R computed the same number.
    STOPPED_EARLY
        R's default estimate differs, and R's own likelihood or integral confirms ours.
    FAILED
        R gave an error, or no usable number.
    NOT_IN_R
        R has no counterpart.
    NOT_CHECKED
        The R package that the row needs is missing.
    DISAGREE
        R contradicts pycopgeo.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.r.Verdict.NOT_IN_R == "not in R"
    True
    """

    AGREE = "agree"
    STOPPED_EARLY = "R stopped early"
    FAILED = "R failed"
    NOT_IN_R = "not in R"
    NOT_CHECKED = "not checked"
    DISAGREE = "DISAGREE"


@dataclass(frozen=True, repr=False, eq=False)
class CrossCheck(Result):
    """pycopgeo's numbers beside R's.

    Attributes
    ----------
    table
        A row for each comparison: ``quantity``, ``python``, ``r``, ``difference``, ``verdict``
        (the text of a `Verdict`), and a ``note`` that gives the reason for any verdict but
        ``agree``, and says where R's number comes from pycopgeo's own R code.
    source
        What was checked.
    via
        ``"rpy2"``, ``"rscript"`` or ``"reticulate"``.
    versions
        Of R and of its packages.
    notes
        What to know beside the table.
    unchecked
        The parts of the chosen model that R could not check, each with the reason.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> fit = pg.fit_margin(pg.datasets.load("example").c, "gamma")
    >>> if pg.r.status().ok:
    ...     assert pg.r.crosscheck(fit).counts[pg.r.Verdict.DISAGREE] == 0
    """

    table: pd.DataFrame
    source: str
    via: str
    versions: Mapping[str, str]
    notes: Sequence[Note] = ()
    unchecked: Sequence[str] = ()

    def _rows(self, *verdicts: Verdict) -> pd.DataFrame:
        return self.table[self.table["verdict"].isin([each.value for each in verdicts])]

    @property
    def counts(self) -> dict[str, int]:
        """The number of rows with each verdict."""
        return {verdict.value: len(self._rows(verdict)) for verdict in Verdict}

    @property
    def disagreements(self) -> pd.DataFrame:
        """The rows in which R contradicts pycopgeo."""
        return self._rows(Verdict.DISAGREE)

    @property
    def differences(self) -> pd.DataFrame:
        """The rows in which R disagreed, stopped early or failed."""
        return self._rows(Verdict.STOPPED_EARLY, Verdict.FAILED, Verdict.DISAGREE)

    @property
    def omissions(self) -> pd.DataFrame:
        """The rows that R has no counterpart of, or no package for."""
        return self._rows(Verdict.NOT_IN_R, Verdict.NOT_CHECKED)

    @property
    def ok(self) -> bool:
        """Whether R confirmed the chosen model, and contradicted nothing."""
        return self.counts[Verdict.AGREE] > 0 and self.disagreements.empty and not self.unchecked

    @property
    def conclusion(self) -> str:
        """The verdict on the whole, in words. It says first if the chosen model is unchecked."""
        agree, disagree = self.counts[Verdict.AGREE], self.counts[Verdict.DISAGREE]
        tally = (
            f"Of {len(self.table)} quantities, R confirms {agree} and contradicts "
            f"{disagree or 'none'}."
        )
        if self.unchecked:
            return f"R could not check the chosen model: {listing(self.unchecked)}. {tally}"
        return tally

    @property
    def against(self) -> str:
        """The versions of R and of its packages, and the way to them, in words."""
        versions = ", ".join(f"{name} {version}" for name, version in self.versions.items())
        return f"{versions}, through {self.via}"

    def to_dict(self) -> Json:
        keys = ("source", "conclusion", "ok", "unchecked", "counts", "via", "versions")
        parts = {key: getattr(self, key) for key in (*keys, "table", "notes")}
        return plain({**parts, "note_details": details(self.notes)})

    def summary(self) -> Summary:
        facts = [("verdict", self.conclusion), ("against", self.against), *self.counts.items()]
        shown = self.table.assign(
            **{side: self.table[side].map(_seven_digits) for side in ("python", "r")}
        )
        return Summary(
            f"Cross-check of {self.source}", facts, [("Side by side", shown)], self.notes
        )


def _seven_digits(value: float) -> str:
    return "" if pd.isna(value) else f"{value:.7g}"
