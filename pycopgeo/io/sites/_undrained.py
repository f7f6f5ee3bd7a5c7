"""What undrained strengths need, whatever the file: their kinds, and one su from several stages."""

from __future__ import annotations

import re
from collections.abc import Sequence

import pandas as pd

from pycopgeo._support.errors import InputError, listing
from pycopgeo.io.cells._words import fold_heading
from pycopgeo.io.sites._found import counted
from pycopgeo.io.sites._request import Request
from pycopgeo.io.tables._notes import Notes

# The first that matches decides. Where no kind is asked for, the first that the file has is taken.
_KINDS = {
    "triaxial": r"triax|\buum?\b|\bq?u?txl?\b|unconsolidated",
    "field_vane": r"(?:field|situ|borehole)\W*(?:\w+ )?vane|\bfvt?\b|\b[sc] ?u? ?fv\b|\bivan\b",
    "lab_vane": r"(?:lab\w*|hand|tor|mini\w*)\W*vane|\b[lht]v\b|\blvan\b",
    "vane": r"vane|flugel|scissom|十字板",
}
# su in a saturated clay does not depend on the cell pressure. Stages within this ratio agree.
_RISE = 1.25


def kind_of(text: str) -> str:
    """The kind of test that a heading or a label names, or ""."""
    folded = fold_heading(text)
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, folded)), "")


def kinds_asked(names: Sequence[str]) -> set[str]:
    kinds = {kind_of(part) or part.strip() for name in names for part in name.split(",")}
    return kinds | {"field_vane", "lab_vane"} if "vane" in kinds else kinds


def of_the_kind(kinds: pd.Series, request: Request, notes: Notes) -> pd.Series:
    """Which tests to take. The kinds measure different strengths, and are not pooled unasked."""
    counts = kinds.value_counts(sort=False)
    there = [f"{counted(n, 'test')} (--kind {kind})" for kind, n in counts.items()]
    if request.kind:
        keep = kinds.str.casefold().isin([kind.casefold() for kind in kinds_asked(request.kind)])
        if not keep.any():
            raise InputError(
                f"It has no su of the kind {listing(request.kind)}, but {listing(there)}."
            )
    elif (request.by or "").lower() == "kind":
        keep = kinds != "rock"
    else:
        keep = kinds == next((kind for kind in _KINDS if kind in counts), counts.idxmax())
    if others := [
        text for kind, text in zip(counts.index, there, strict=True) if kind not in set(kinds[keep])
    ]:
        say = notes.inform if request.kind else notes.add
        say("not_used", f"Not taken: su of {listing(others)}. --by kind fits each kind apart.")
    if "field_vane" in set(kinds[keep]):
        notes.add(
            "vane_uncorrected",
            "The field vanes' strengths are as the file gives them.",
            "In plastic clays, correct them for the rate of shearing (Bjerrum) before a design.",
        )
    return keep


def mean_of_stages(su: pd.Series, tests: pd.Series, notes: Notes) -> pd.Series:
    """Each test's su, by its name in `tests`."""
    stages = su.groupby(tests.to_numpy(), sort=False)
    if several := int((stages.size() > 1).sum()):
        notes.inform("read_from", f"In {counted(several, 'test')}, su is the mean of the stages.")
    if differ := int((stages.max() > _RISE * stages.min()).sum()):
        notes.add(
            "su_varies",
            f"In {counted(differ, 'test')} the stages differ by over {_RISE - 1:.0%}, as in a soil "
            f"that is fissured or not saturated. The mean su is {stages.mean().mean():.3g} kPa, "
            f"and that of each test's weakest stage is {stages.min().mean():.3g} kPa.",
        )
    return stages.mean()
