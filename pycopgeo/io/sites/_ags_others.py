"""What an AGS file holds beside the tests that were taken, and the option that gets it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from pycopgeo._support.errors import InputError, listing
from pycopgeo.io.sites._ags_group import Group
from pycopgeo.io.sites._ags_tests import KINDS, ROCK, Source
from pycopgeo.io.sites._ags_undrained import undrained_rows
from pycopgeo.io.sites._found import counted
from pycopgeo.io.tables._notes import Notes


def what_else(
    every: Sequence[Source],
    chosen: Sequence[Source],
    kinds: list[str],
    groups: Mapping[str, Group],
    *,
    from_stages: bool,
) -> list[str]:
    others = [
        *_other_tests(every, chosen, kinds),
        *_undrained(every, groups),
        *_other_groups(every, chosen, groups),
    ]
    notes = [f"Also in the file, and not taken: {'; '.join(others)}."] if others else []
    for source in chosen:
        notes += _without_stages(source, kinds) if from_stages else _unreported(source, kinds)
    return notes


def _other_tests(
    every: Sequence[Source], chosen: Sequence[Source], kinds: list[str]
) -> Iterator[str]:
    for source in every:
        for kind in KINDS:
            if source in chosen and kind in kinds:
                continue
            options = [] if source.strength == "peak" else [f"--strength {source.strength}"]
            if kind == ROCK or not options:
                options.append(f"--kind {kind}")
            if count := source.count([kind]):
                yield f"{_described(source, kind, count)} ({' '.join(options)})"
        if source.strength == "total" and source not in chosen:
            bare = source.rows[source.rows.filled < 2].drop_duplicates(["key", "specimen"])
            if len(bare):
                what = counted(len(bare), "total-stress triaxial test")
                yield f"{what} with no c and phi"


def _described(source: Source, kind: str, count: int) -> str:
    if source.strength == "total" and kind != ROCK:
        types = sorted(set(source.rows.type[source.rows.filled == 2]))[:4]
        listed = listing([name[:20] or "blank" for name in types])
        return f"{counted(count, 'total-stress triaxial test')}, whose TRIG_TYPE is {listed}"
    if kind == ROCK:
        return f"{counted(count, f'{source.strength} test')} on rock"
    return counted(count, f"{source.strength} {kind.replace('_', '-')} test")


def _regressable(source: Source, kinds: Sequence[str]) -> list[str]:
    """The keys of the samples whose stages fix a line."""
    try:
        series = source.series[source.series.kind.isin(kinds)]
    except InputError:  # said where the stages are used
        return []
    return [each.key for each in series.itertuples() if each.envelope.is_plausible]


def _undrained(every: Sequence[Source], groups: Mapping[str, Group]) -> Iterator[str]:
    with suppress(InputError):  # said where they are asked for
        unit = every[0].unit if every else None
        if count := sum(len(rows) for _, rows, _ in undrained_rows(groups, every, unit)):
            yield f"{counted(count, 'undrained strength')} (--strength undrained)"


def _other_groups(
    every: Sequence[Source], chosen: Sequence[Source], groups: Mapping[str, Group]
) -> Iterator[str]:
    """Headings outside the dictionaries that seem to hold c and phi."""
    known = {name for source in (*every, *chosen) for name in (source.c, source.phi)}
    for group in groups.values():
        filled = [name for name in group.headings if name not in known and "_" in name]
        c, phi = (
            [name for name in filled if word in name and group.numbers(name).notna().any()]
            for word in ("COH", "PHI")
        )
        if c and phi:
            yield f"numbers under other headings (--c {c[0]} --phi {phi[0]})"


def _unreported(source: Source, kinds: list[str]) -> Iterator[str]:
    rows = source.rows[source.rows.kind.isin(kinds)]
    reported = set(rows.key[rows.filled > 0])
    staged = set(_regressable(source, kinds)) - reported
    if staged and source.staged:
        yield (
            f"{source.staged.name} has stages of {counted(len(staged), 'sample')} with no reported "
            f"{source.strength} c and phi; --stages regresses every sample."
        )
    empty = rows.index[~rows.key.isin(reported | staged)]
    if len(empty):
        lines = Notes("line").where(empty)
        yield f"{source.name} has no {source.strength} c or phi at {lines}."


def _without_stages(source: Source, kinds: list[str]) -> Iterator[str]:
    rows = source.rows[source.rows.kind.isin(kinds)]
    unstaged = set(rows.key) - set(source.series.key)
    if unstaged:
        yield f"{source.name} has {counted(len(unstaged), 'sample')} with no usable stages."
