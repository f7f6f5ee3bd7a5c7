"""The tests of an AGS file, from all its groups together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from pycopgeo._support.errors import InputError, check_choice, listing
from pycopgeo._support.notes import routine
from pycopgeo.io.cells import is_missing, number, quoted
from pycopgeo.io.formats._ags import TEST_GROUPS, AgsGroup
from pycopgeo.io.sites._ags_group import Group
from pycopgeo.io.sites._ags_others import what_else
from pycopgeo.io.sites._ags_strata import Log
from pycopgeo.io.sites._ags_tests import KINDS, SHEAR_BOX, TRIAXIAL, Source, sources
from pycopgeo.io.sites._ags_undrained import undrained_rows
from pycopgeo.io.sites._found import Found
from pycopgeo.io.sites._request import Request
from pycopgeo.io.sites._selection import LABEL_GROUPINGS
from pycopgeo.io.sites._undrained import of_the_kind
from pycopgeo.io.stages._series import numbers_in, own_envelopes, regressed
from pycopgeo.io.tables._choose import NoSuchColumn, NotFound, choose, column_named
from pycopgeo.io.tables._frame import first_of_each_test, named_groups, strengths_of
from pycopgeo.io.tables._layout import Column
from pycopgeo.io.tables._notes import NO_COHESION, Notes, strength_note

_OTHER_SU = {
    "IVAN_IVAR": "the residual strength",
    "LVAN_VNRM": "the remoulded strength",
    "CLSS_VNRM": "the remoulded strength",
    "CLSS_PPEN": "from a pocket penetrometer",
    "TRET_CU": "whose specimens were consolidated again",
}


@dataclass(frozen=True)
class _Part:
    """The tests from one source, and the group whose lines index them."""

    group: Group
    values: pd.DataFrame
    labels: pd.DataFrame


def ags_tests(sheets: Sequence[AgsGroup], request: Request) -> Found:
    groups, notes = {sheet.name: Group(sheet) for sheet in sheets}, Notes("line")
    every = list(sources(groups, request.units.get("c")))
    if request.failure:
        raise InputError("An AGS file has no whole curves. Leave out --failure.")
    parts_of = _undrained if request.strength == "undrained" else _c_and_phi
    found, others = parts_of(every, groups, request, notes)
    values = pd.concat([part.values for part in found])
    labels = pd.concat([part.labels.loc[part.values.index] for part in found])
    log = Log(groups.get("GEOL"), labels)
    if request.by and request.by.lower() not in LABEL_GROUPINGS:
        names = _groups_by_heading(request.by, found, log, notes)
        values["group"] = names
    if labels.above_sample.any() and (request.by or request.depth or request.stratum):
        notes.add(
            "depth",
            f"SPEC_DPTH lies above SAMP_TOP at {notes.where(labels.index[labels.above_sample])}, "
            "so the top of the sample was taken for the depth.",
        )
    faults = [note for group in groups.values() for note in group.fault_notes()]
    return Found(
        values,
        labels,
        log.strata(),
        notes,
        [*(routine("not_used", each) for each in others), *faults, *sheets[0].notes],
    )


def _c_and_phi(
    every: Sequence[Source], groups: Mapping[str, Group], request: Request, notes: Notes
) -> tuple[list[_Part], list[str]]:
    """As reported; or else from the stages; or else phi alone. Then what else the file holds."""
    chosen, kinds = _chosen(every, groups, request, notes), _kinds(request)
    for source in chosen:
        if source.general and source.may_report:
            source.general.need_no_faults()
    reported = any(source.count(kinds) for source in chosen)
    from_stages = request.stages or not (reported or request.no_cohesion)
    if from_stages:
        parts = [_regressed(source, kinds, request, notes) for source in chosen]
    if not from_stages or not (request.stages or any(parts)):
        from_stages = False
        if not any(source.has_cohesion(kinds) for source in chosen) and not request.c:
            request = replace(request, no_cohesion=True)
        parts = [_reported(source, kinds, request, notes) for source in chosen]
    others = what_else(every, chosen, kinds, groups, from_stages=from_stages)
    if found := [part for part in parts if part is not None]:
        return found, others
    wanted = f"{request.strength or 'peak'} test{'' if request.kind else ' on soil'}"
    having = "stages at two stresses" if request.stages else "both c and phi"
    reasons = [*notes.left_out()[:2], *others]
    raise InputError(" ".join([f"It holds no such {wanted} with {having}.", *reasons]))


def _undrained(
    every: Sequence[Source], groups: Mapping[str, Group], request: Request, notes: Notes
) -> tuple[list[_Part], list[str]]:
    if request.c or request.stages or request.sheet is not None or {*request.extra} - {"gamma"}:
        raise InputError(
            "In an AGS file, --kind chooses among the undrained strengths. Leave out --c, --sheet, "
            "--stages, and any extra but gamma."
        )
    found = list(undrained_rows(groups, every, request.units.get("c")))
    kinds = [pd.Series(dtype=object), *(rows.kind for _, rows, _ in found)]
    keep = of_the_kind(pd.concat(kinds), request, notes) if any(map(len, kinds)) else None
    parts = []
    for group, rows, said in found:
        rows = rows if keep is None else rows[keep[rows.index].to_numpy(bool)]
        if keep is None or len(rows):
            group.need_no_faults()
            notes.extend(said)
        if len(rows):
            parts.append(_Part(group, rows[["su"]], rows.assign(source=group.name)))
    if not parts:
        what = "It holds no su, from an unconsolidated triaxial test or from a vane."
        raise InputError(
            " ".join([what, *notes.left_out(3)[:2], "`pycopgeo inspect` shows what it holds."])
        )
    unused = [
        name
        for name in _OTHER_SU
        if name[:4] in groups and groups[name[:4]].numbers(name).notna().any()
    ]
    return parts, [f"Not taken: {name}, {_OTHER_SU[name]}." for name in unused]


def _kinds(request: Request) -> list[str]:
    kinds = [
        part.strip().lower().replace(" ", "_").replace("-", "_")
        for name in request.kind
        for part in name.split(",")
    ]
    for kind in kinds:
        if "vane" in kind:
            raise InputError(
                "A vane gives only su. Add --strength undrained, or choose from "
                + ", ".join(KINDS)
                + "."
            )
        check_choice("kind of test", kind, KINDS)
    if request.c or request.phi or request.sheet is not None:
        return kinds or list(KINDS)  # all that stands under what the user named
    return kinds or [SHEAR_BOX, TRIAXIAL]


def _chosen(
    every: Sequence[Source], groups: Mapping[str, Group], request: Request, notes: Notes
) -> list[Source]:
    names = [name for name in TEST_GROUPS if name in groups]
    names += [name for name in groups if name not in (*TEST_GROUPS, "GEOL")]
    names.sort(key=lambda name: name in ("IVAN", "LVAN", "CLSS"))  # so that they take no number
    if request.sheet is not None:
        names = [_group_named(str(request.sheet), names)]
    if request.c or request.phi:
        return [_named_columns(every, [groups[name] for name in names], request, notes)]
    within = [each for each in every if each.name in names or request.sheet is None]
    strength = request.strength or "peak"
    if request.strength is None and _has_only_residual_headings(within):
        strength = "residual"
    if strength != "peak":
        notes.said.append(strength_note(strength))
    return [source for source in within if source.strength == strength]


def _has_only_residual_headings(within: Sequence[Source]) -> bool:
    headed = {
        each.strength for each in within if each.general and each.phi in each.general.headings
    }
    return headed == {"residual"}


def _group_named(given: str, names: Sequence[str]) -> str:
    if given.isdecimal() and 1 <= int(given) <= len(names):
        return names[int(given) - 1]
    if given.strip().upper() not in names:
        raise InputError(f"It has no group {quoted(given)} for --sheet; it has {listing(names)}.")
    return given.strip().upper()


def _named_columns(
    every: Sequence[Source], groups: Sequence[Group], request: Request, notes: Notes
) -> Source:
    """The source whose headings the user named, exactly or as for any table."""
    named = {name.strip().upper() for name in (request.c, request.phi) if name}
    for source in every:
        as_named = [(request.c or source.c).upper(), (request.phi or source.phi).upper()]
        if source.general in groups and as_named == [source.c, source.phi]:
            if source.strength != "peak":
                notes.said.append(strength_note(source.strength))
            return source
    holding = [group for group in groups if named <= set(group.headings)]
    usual = [group for group in groups if group.name in ("SHBG", "TREG")]
    choice = choose(
        [each.sheet for each in holding or usual or groups], None, request.c, request.phi
    )
    assert choice.c is not None
    notes.said += choice.notes
    (group,) = (each for each in groups if each.name == choice.table.sheet.name)
    c, phi = group.headings[choice.c.index], group.headings[choice.phi.index]
    known = [each for each in every if each.general is group and (each.c, each.phi) == (c, phi)]
    return known[0] if known else Source(group.name, "peak", c, phi, group, None, None)


def _reported(source: Source, kinds: list[str], request: Request, notes: Notes) -> _Part | None:
    group = source.general
    rows = source.rows[source.rows.kind.isin(kinds) & (source.rows.filled > 0)]
    if group is None or rows.empty:
        return None
    needed = (source.phi,) if request.no_cohesion else (source.c, source.phi)
    if lacking := [name for name in needed if name not in group.headings]:
        cure = "; --c none takes it as 0" * (lacking == [source.c])
        notes.leave_out(rows.index, f"{group.name} has no heading {lacking[0]}{cure}")
        return None
    columns = {
        quantity: group.column(name, quantity, notes)
        for quantity, name in (("c", source.c), ("phi", source.phi))
        if name in group.headings
    }
    try:
        further = [name for name in request.extra if name != "gamma"]
        columns |= {name: column_named(group.table, name, "extra") for name in further}
    except NoSuchColumn as error:
        notes.leave_out(rows.index, f"there is no column {quoted(error.name)} for extra")
        return None
    cells = {column: group.text(column.parts[0]) for column in columns.values()}
    bare = group.text(source.c).map(is_missing).astype(bool) & group.numbers(source.phi).notna()
    if bare[rows.index].any() and not request.no_cohesion:
        notes.leave_out(
            rows.index[bare[rows.index]], f"{columns['c']} has no value; --c none takes it as 0"
        )
        rows = rows[~bare[rows.index]]
    elif bare[rows.index].any():
        notes.said += [] if NO_COHESION in notes.said else [NO_COHESION]
        if "c" in columns:
            cells[columns["c"]] = cells[columns["c"]].mask(bare, "0")
    lines = _with_numbers(cells, rows.index, notes)
    if lines.empty:
        return None
    numbers = {name: numbers_in(column, cells[column][lines]) for name, column in columns.items()}
    values = strengths_of(numbers, request.units, notes, censored=request.censored)
    values = values[first_of_each_test(list(rows.key[values.index]), values, notes)]
    rows = rows.loc[values.index].assign(source=group.name, envelope=None)
    try:
        rows["envelope"] = own_envelopes(rows, source.series)
    except InputError as error:
        notes.add(
            "stages_unchecked",
            f"The tests of {group.name} were not checked against their stages. {error}",
        )
    return None if values.empty else _Part(group, values, rows.assign(gamma=source.weights(rows)))


def _with_numbers(cells: Mapping[Column, pd.Series], lines: pd.Index, notes: Notes) -> pd.Index:
    for column, texts in cells.items():
        spoilt = texts[[line for line in lines if not number(texts[line])]]
        notes.leave_out(spoilt.index[spoilt == ""], f"{column} has no value")
        if len(words := spoilt[spoilt != ""]):
            examples = listing(map(quoted, words.unique()[:5]))
            notes.leave_out(words.index, f"not a number ({examples})")
        lines = lines.difference(spoilt.index)
    return lines


def _regressed(source: Source, kinds: list[str], request: Request, notes: Notes) -> _Part | None:
    series = source.series[source.series.kind.isin(kinds)]
    if source.staged is None or series.empty:
        return None
    if {*request.extra} - {"gamma"}:
        raise InputError("c and phi come from the stages here, so leave out any extra but gamma.")
    values = regressed(series, notes, censored=request.censored)
    if values.empty:
        return None
    notes.inform(
        "read_from", f"c and phi were regressed from each sample's stages in {source.staged.name}."
    )
    labels = series.assign(source=source.staged.name, gamma=source.weights(series))
    return _Part(source.staged, values, labels)


def _groups_by_heading(by: str, parts: Sequence[_Part], log: Log, notes: Notes) -> pd.Series:
    """Each test's entry under a heading of GEOL, or of its own group."""
    if by.upper().startswith("GEOL_"):
        if log.geology is None:
            raise InputError(
                "It has no GEOL group, so its strata are unknown. Give --by a heading."
            )
        check_choice("heading of GEOL", by.upper(), log.geology.headings)
        names = log.entries(by.upper())
    else:
        names = pd.concat(list(_entries(by, parts))).reindex(log.places.index, fill_value="")
    return pd.Series(named_groups(quoted(by), names.to_numpy(), names.index, notes), names.index)


def _entries(by: str, parts: Sequence[_Part]) -> Iterator[pd.Series]:
    errors = []
    for part in parts:
        try:
            yield part.group.text(column_named(part.group.table, by, "--by").parts[0])
        except NotFound as error:
            errors.append(error)
    if len(errors) == len(parts):
        raise errors[0]
