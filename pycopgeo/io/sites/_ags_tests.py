"""What the AGS dictionaries say of shear tests: which rows and headings hold which strength."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import pandas as pd

from pycopgeo.io.cells import Unit, is_missing
from pycopgeo.io.sites._ags_group import Group
from pycopgeo.io.stages._circles import (
    DRAINED,
    EXTENSION,
    effective_radial,
    matches,
    minor_and_deviator,
)
from pycopgeo.io.stages._series import envelopes_of, is_stage

SHEAR_BOX, TRIAXIAL, ROCK = KINDS = ("shear_box", "triaxial", "rock")

# For each group and strength: c and phi, then the groups that may hold its stages.
_HEADINGS = {
    ("SHBG", "peak"): ("SHBG_PCOH", "SHBG_PHI", ("SHBT",)),
    ("SHBG", "residual"): ("SHBG_RCOH", "SHBG_RPHI", ("SHBT",)),
    ("TREG", "peak"): ("TREG_COH", "TREG_PHI", ("TRET",)),
    ("TRIG", "peak"): ("TRIG_COH", "TRIG_PHI", ("TRIX",)),
    ("TRIG", "total"): ("TRIG_COH", "TRIG_PHI", ("TRIX", "TRIT")),
}
# CU, CUM, CU3, CD, CDM, CIUC, CAUE and the like. AGS3 puts UU tests under the same headings.
_CONSOLIDATED = re.compile(
    r"^(?:[IMS]\W?)?C\W?(?:[IA]|K[0O])?\W?[UD]|(?<!un)(?<!un[- ])consolidated|effective|\bdrained",
    re.IGNORECASE,
)
_ANISOTROPIC = re.compile(r"\bc(?:a|k[0o])[ud]|anisotropic")
_ROCK_TYPE = re.compile(r"rock(?!\W?fill)|joint|discontinuit|hoek|golder", re.IGNORECASE)
_ROCK_METHOD = re.compile(r"ISRM|D ?5607|D ?7012", re.IGNORECASE)


def _kinds(group: Group) -> pd.Series:
    is_rock = matches(group.text(f"{group.name}_TYPE"), _ROCK_TYPE)
    is_rock |= matches(group.text(f"{group.name}_METH"), _ROCK_METHOD)
    on_soil = SHEAR_BOX if group.name.startswith("SHB") else TRIAXIAL
    return is_rock.map({True: ROCK, False: on_soil}).astype(object)


@dataclass(frozen=True)
class Source:
    """One strength in one group. Either of its general group and its stages may be absent."""

    name: str
    strength: str
    c: str
    phi: str
    general: Group | None
    staged: Group | None
    unit: Unit | None

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The general group's rows of this strength: their places, `kind` and test `type`.

        `filled` counts how many of c and phi each has.
        """
        group = self.general
        if group is None:
            return pd.DataFrame(
                columns=["key", "specimen", "reference", "kind", "type", "filled", "line"]
            )
        types = group.text(f"{self.name}_TYPE")
        filled = sum(~group.text(name).map(is_missing).astype(bool) for name in (self.c, self.phi))
        rows = group.places.assign(kind=_kinds(group), type=types, filled=filled, line=group.lines)
        if self.name != "TRIG":
            return rows
        return rows[matches(types, _CONSOLIDATED) == (self.strength == "peak")]

    @property
    def may_report(self) -> bool:
        """False for AGS4's TRIG, which has no heading for c or phi."""
        headings = self.general.headings if self.general else []
        return self.name != "TRIG" or "LOCA_ID" not in headings or self.phi in headings

    def has_cohesion(self, kinds: list[str]) -> bool:
        lines = self.rows.index[self.rows.kind.isin(kinds)]
        return self.general is not None and not all(
            map(is_missing, self.general.text(self.c)[lines])
        )

    def count(self, kinds: list[str]) -> int:
        """The distinct reported tests of these kinds."""
        rows = self.rows[(self.rows.filled == 2) & self.rows.kind.isin(kinds)]
        if self.general is None or rows.empty:
            return 0
        values = {name: self.general.numbers(name) for name in (self.c, self.phi)}
        return len(rows[["key"]].assign(**values).dropna().drop_duplicates())

    @cached_property
    def series(self) -> pd.DataFrame:
        """Each sample's place, `kind` and `envelope`, at the line of its first stage."""
        group = self.staged
        if group is None:
            return pd.DataFrame(columns=["key", "specimen", "reference", "kind", "envelope"])
        stages = group.places.assign(kind=_kinds(group), type=self.of_general("type"))
        stages["kind"] = self.of_general("kind").fillna(stages.kind)
        if self.name == "TRIG":
            stages = stages[stages.type.notna()]
        stages = stages.join(self._stresses(group, stages.type.reindex(group.lines).fillna("")))
        stages = stages[is_stage(stages.stress, stages.resistance)]
        # Some files hold every row twice.
        numbered = stages.assign(stage=group.text(f"{group.name}_TESN"))
        repeats = numbered.duplicated(["key", "specimen", "stage", "stress", "resistance"])
        return envelopes_of(stages[~repeats.reindex(stages.index)], triaxial=self.name != "SHBG")

    def of_general(self, column: str) -> pd.Series:
        """For each stage, this column of its specimen's row in the general group."""
        assert self.staged is not None
        rows, stages = self.rows, self.staged.places
        found: list[object] = [None] * len(stages)
        for label in ("reference", "specimen"):  # the two groups may disagree on the depth
            own = rows.drop_duplicates(["key", label]).set_index(["key", label])[column].to_dict()
            pairs = zip(stages.key, stages[label], strict=True)
            found = [own.get(pair, other) for pair, other in zip(pairs, found, strict=True)]
        return pd.Series(found, stages.index, object)

    def weights(self, tests: pd.DataFrame) -> pd.Series:
        """Each test's mean unit weight: its sample's, or its specimen's if that has several."""
        found, shared = pd.Series(np.nan, tests.index), tests.key.duplicated(keep=False)
        for labels, among in ((["key", "specimen"], tests[shared]), (["key"], tests)):
            for group in filter(None, (self.general, self.staged)):
                if among.empty or group.weights.isna().all():
                    continue
                means = group.places.assign(gamma=group.weights).groupby(labels).gamma.mean()
                found = found.fillna(among[labels].join(means, on=labels).gamma)
        return found

    def _stresses(self, group: Group, types: pd.Series) -> pd.DataFrame:
        def kpa(*suffixes: str) -> pd.Series:
            first, *others = (group.kpa(f"{group.name}_{each}", self.unit) for each in suffixes)
            return reduce(pd.Series.fillna, others, first)

        if self.name == "SHBG":
            normal, shear = ("PVST", "PEAK") if self.strength == "peak" else ("RVST", "RES")
            return pd.DataFrame({"stress": kpa(normal, "NORM"), "resistance": kpa(shear)})
        radial, deviator, extension = kpa("CELL"), kpa("DEVF"), matches(types, EXTENSION)
        if self.strength != "total":
            given = {"cell": radial, "pore": kpa("PWPF"), "back": kpa("PWPI", "BACK")}
            # CONP is the radial stress only where consolidation was isotropic.
            stated = kpa("CONP").mask(matches(types, _ANISOTROPIC))
            given["consolidation"] = kpa("CRP").fillna(stated)
            radial, _ = effective_radial(pd.DataFrame(given), matches(types, DRAINED))
        return minor_and_deviator(radial, deviator.mask(extension, -deviator.abs()), extension)


def sources(groups: Mapping[str, Group], unit: Unit | None) -> Iterator[Source]:
    """Those that the file has. `unit` is the user's, for stresses that state none."""
    for (name, strength), (c, phi, stage_groups) in _HEADINGS.items():
        staged = next((groups[each] for each in stage_groups if each in groups), None)
        if name in groups or staged is not None:
            yield Source(name, strength, c, phi, groups.get(name), staged, unit)
