"""Selecting tests by kind, hole, depth and stratum, and grouping them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import pandas as pd

from pycopgeo._support.errors import InputError, listing
from pycopgeo.io.cells import abridged, quoted
from pycopgeo.io.sites._found import Found, counted
from pycopgeo.io.sites._request import Request
from pycopgeo.io.sites._strata import SOIL_NAME, best_source
from pycopgeo.io.tables._frame import named_groups

# What `by` may be, beside a heading.
LABEL_GROUPINGS = ("stratum", "geol", "soil", "kind", "hole")
BLANK = "(blank)"


def some_of(names: pd.Series) -> str:
    """The commonest of them, for a message."""
    return abridged(map(quoted, names[names != ""].value_counts().index))


def _equal(names: pd.Series, wanted: str) -> pd.Series:
    """Whatever the case. A * stands for any text, unless the name is there as it is written."""
    wanted = "" if wanted == BLANK else wanted.casefold()
    distinct = {name: name.casefold() for name in names.unique()}
    found = [name for name, folded in distinct.items() if folded == wanted]
    if not found and "*" in wanted:
        found = [name for name, folded in distinct.items() if name and fnmatchcase(folded, wanted)]
    return names.isin(found)


def _among(columns: Sequence[pd.Series], wanted: Sequence[str], what: str) -> pd.Series:
    """The tests that have any of the names, each sought in the first column that has it."""

    def having(name: str) -> pd.Series:
        for column in columns:
            if (found := _equal(column, name)).any():
                return found
        if "," in name.strip(","):
            return _among(columns, [part.strip() for part in name.split(",") if part], what)
        soils = [each for each in columns[1:] if each.name == SOIL_NAME != columns[0].name]
        others = f"; or by soil {some_of(soils[0])}" if soils and soils[0].any() else ""
        raise InputError(
            f"No test has the {what} {quoted(name)}. They have {some_of(columns[0])}{others}."
        )

    return pd.concat([having(name) for name in wanted], axis=1).any(axis=1)


def _label(found: Found, name: str, option: str) -> pd.Series:
    labels = found.labels.get(name)
    if labels is None or (labels.isna() | (labels == "")).all():
        raise InputError(f"It does not give the tests' {name}, so leave out {option}.")
    return labels


def _no_strata(found: Found, why: str) -> str:
    labels = found.labels
    ways = {"kind": "--by kind", "hole": "--by hole", "depth": "--depth"}
    usable = [way for name, way in ways.items() if name in labels and labels[name].nunique() > 1]
    cure = f"{listing(usable)} can part the tests" if usable else "--by takes any heading"
    return f"The log has no usable strata: {why}. {cure}."


def strata_of(found: Found, merge: Mapping[str, Sequence[str]]) -> list[pd.Series]:
    """The tests' strata by each way of naming them: first the best, with its units merged."""
    source = best_source(found.strata)
    if source is None:
        raise InputError(_no_strata(found, "no test has a geology code, a legend code or a soil"))
    order = sorted(found.strata, key=lambda each: (each != source, each != SOIL_NAME))
    columns = [found.strata[each] for each in order]
    return [_merged(columns, merge), *columns]


def _merged(columns: Sequence[pd.Series], merge: Mapping[str, Sequence[str]]) -> pd.Series:
    names, taken = columns[0], pd.Series(False, columns[0].index)
    for unit, strata in merge.items():
        members = _among(columns, strata, "stratum")
        if (members & taken).any():
            raise InputError(f"--merge puts some tests in {quoted(unit)} and in another unit too.")
        names, taken = names.mask(members, unit), taken | members
    return names


def _conditions(found: Found, request: Request) -> Iterator[tuple[str, pd.Series]]:
    """Each in words, and the tests that meet it."""
    # An AGS file is read by kind, and so is su.
    if request.kind and "source" not in found.labels and "su" not in found.values:
        kinds = _label(found, "kind", "--kind")
        yield f"of the kind {listing(request.kind)}", _among([kinds], request.kind, "kind")
    if request.hole:
        holes = _label(found, "hole", "--hole")
        yield f"from {listing(request.hole)}", _among([holes], request.hole, "hole")
    if request.depth:
        depths, (top, base) = _label(found, "depth", "--depth"), request.depth
        words = f"from {top:g} m down" if math.isinf(base) else f"from {top:g} to {base:g} m deep"
        if depths.isna().any():
            words += f" ({counted(int(depths.isna().sum()), 'test has', 'tests have')} no depth)"
        yield words, depths.between(top, base)
    if request.stratum:
        columns = strata_of(found, request.merge)
        members = _among(columns, request.stratum, "stratum")
        strata = some_of(columns[1][members].replace("", BLANK))
        yield f"in {listing(request.stratum)} ({columns[1].name}: {strata})", members


def selected(found: Found, request: Request) -> Found:
    """With the column `group`, where the request asks for one."""
    conditions = dict(_conditions(found, request))
    groups = _groups(found, request)
    if conditions:
        keep = pd.concat(conditions.values(), axis=1).all(axis=1)
        those = ", ".join(conditions)
        if not keep.any():
            raise InputError(
                f"None of its {len(keep)} tests is {those}. `pycopgeo inspect` shows what it holds."
            )
        found.notes.inform(
            "selected", f"{keep.sum()} of {len(keep)} tests were selected: those {those}."
        )
        _note_unlabelled(found, request, keep)
        found = found.where(keep)
    if groups is None:
        return found
    groups = groups[found.values.index]
    if "group" not in found.values:
        names = named_groups(groups.name, groups.to_numpy(), groups.index, found.notes)
        groups = pd.Series(names, groups.index)
    return replace(found, values=found.values.assign(group=groups))


def _note_unlabelled(found: Found, request: Request, keep: pd.Series) -> None:
    """Merged cells come out of a spreadsheet as one label, and then empty cells."""
    asked = [found.labels[k] for k in ("kind", "hole") if getattr(request, k) and k in found.labels]
    asked += strata_of(found, {})[:1] if request.stratum else []
    blank = [names.index[(names == "") & ~keep] for names in asked]
    if "source" not in found.labels and (lines := [line for each in blank for line in each]):
        found.notes.add(
            "unlabelled",
            f"Not selected, as the label there is empty: {found.notes.where(lines)}.",
            "If an empty cell stands for the one above it, fill it in.",
        )


def _groups(found: Found, request: Request) -> pd.Series | None:
    """Named for their source. None if there is nothing to add or to change."""
    by = (request.by or "").lower()
    if "group" in found.values:
        merges_groups = request.merge and (not request.stratum or by == "stratum")
        return _merged([found.values.group], request.merge) if merges_groups else None
    if by in ("kind", "hole"):
        names = _label(found, by, f"--by {by}").rename(f"each test's {by}")
        return names if request.stratum else _merged([names], request.merge)
    if by == "soil":
        found = replace(found, strata=found.strata.filter([SOIL_NAME]))
    elif not by:
        return None
    names = strata_of(found, request.merge)[0]
    if by != "soil" and names.name == SOIL_NAME and found.strata[SOIL_NAME].nunique() == 1:
        why = f"the tests have no geology or legend code, and all lie in {names.iloc[0]}"
        found.notes.add("no_strata", _no_strata(found, why))
    return names.rename(f"the {names.name} at each test's depth")
