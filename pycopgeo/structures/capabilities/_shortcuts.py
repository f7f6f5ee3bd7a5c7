"""Quick ways to the FS of many cases, and their audit against the slow way."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

import numpy as np

from pycopgeo._support.errors import ConvergenceError
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.typing import Array, Values
from pycopgeo.structures._base import Inputs, Structure
from pycopgeo.structures._materials import Strength
from pycopgeo.structures.slope.section import Cases

if TYPE_CHECKING:
    from pycopgeo.structures.slope.search import Bank, Search, StabilityChart

Named = Mapping[str, Values]

# The share by which a quick FS may be off: at its threshold, and where it only has to lead there.
_TOLERANCE, _ROUGH_TOLERANCE = 2e-4, 0.008
_NEAR = (0.99, 1.03)  # FS over its threshold
_PASSES, _NEAREST, _SPREAD = 4, 3, 4
_BANK_PAYS_FROM, _AUDITED, _MOST_RUNS = 60, 2000, 6
# A skin slide is no deeper than so many metres, nor than this share of the slope's height.
_SKIN, _SKIN_IN_HEIGHTS = 0.5, 0.1


class LeftOut(NamedTuple):
    """The slides that one limit leaves out, or that all do; and a `structure` that counts them."""

    what: str
    cure: str
    structure: Structure
    is_all: bool = False

    def note(self, why_it_matters: str) -> Note:
        return caution("slides_left_out", f"{self.what}, and {why_it_matters}.", self.cure)


class Searched(Protocol):
    """What the capability "search" stands for, beside what every structure has."""

    def _slip_search(self, given: Inputs) -> Search: ...
    def _has_chart(self, varying: Collection[str]) -> bool: ...
    def _by_default_deeper_than(self, depth: float) -> Structure: ...
    def _lifted_limits(self) -> Iterator[LeftOut]: ...
    def _notes_on_mechanics(self, values: Named, where: str) -> list[Note]: ...
    def _cases(
        self, given: Inputs, strengths: list[Strength] | None = None
    ) -> tuple[Cases, tuple[int, ...]]: ...
    def _in_full(self, given: Inputs, strengths: list[Strength]) -> tuple[Array, Array]: ...
    def _chart(self, given: Inputs, c: Values) -> tuple[StabilityChart, Values, Values]: ...


def skin_depth(height: float) -> float:
    return min(_SKIN, _SKIN_IN_HEIGHTS * height)


def skin_note(finding: str, depth: float) -> Note:
    cure = "If such slides can be tolerated, give the slope a min_depth."
    return caution("skin_slides", f"{finding}, less than {depth:.2g} m deep.", cure)


def _take(values: Named, rows: Array) -> dict[str, Array]:
    return {name: column[rows] for name, column in values.items()}


def _evenly(rows: Array, count: int) -> Array:
    return rows[:: len(rows) // count + 1]


def _telling(values: Named, ratio: Array, rows: Array) -> Array:
    """Of these rows: the weakest, and those safe ones that are likeliest to hide a failure.

    They are the nearest to failing, some of the rest, and those at either end of each variable,
    where another slip may take over.
    """
    rows = rows[np.argsort(ratio[rows], kind="stable")]
    safe = rows[ratio[rows] >= 1]
    picks = [rows[:1], safe[:_NEAREST], _evenly(safe[ratio[safe] < 1.1], _SPREAD)]
    picks.append(_evenly(safe, _SPREAD))
    for column in values.values():
        if len(safe) and np.ptp(column[safe]):
            picks.append(safe[[column[safe].argmin(), column[safe].argmax()]])
    return np.unique(np.concatenate(picks))


class Shortcut:
    """A structure's `factor_near`. Its audit can find it wrong, but cannot mend it."""

    is_exact = False
    can_learn = has_learnt = False
    tolerance = _TOLERANCE

    def __init__(self, structure: Structure) -> None:
        self.structure = structure

    @property
    def is_rough(self) -> bool:
        """Whether its search leaves noise in FS, as that of polylines does."""
        return self.tolerance > _TOLERANCE

    def factors(self, threshold: Values, values: Named) -> Array:
        return self.structure.factor_near(threshold, **values)

    def _checked(
        self, threshold: Array, values: Named, quick: Array, matters: Array
    ) -> tuple[Array, bool]:
        """FS by the slow way, and whether the shortcut has learnt from it.

        It is held more closely to each case that `matters` most, such as a design point.
        """
        return self.structure.factor_of_safety(**values), False

    def audit(self, threshold: Array, values: Named, first: int = 0) -> tuple[Array, Array]:
        """FS over the threshold as the shortcut gave it, and as it is known after the audit.

        The `first` so many cases, and the telling ones, are worked out in full.
        """
        before = self.factors(threshold, values)
        after, unchecked = before.copy(), np.arange(len(before))
        for turn in range(_PASSES):
            rows = np.union1d(
                unchecked[unchecked < first],
                _telling({} if turn else values, after / threshold, unchecked),
            )
            after[rows], learnt = self._checked(
                threshold[rows], _take(values, rows), after[rows], rows < first
            )
            unchecked = np.setdiff1d(unchecked, rows)
            if not (learnt and len(unchecked)):
                break
            after[unchecked] = self.factors(threshold[unchecked], _take(values, unchecked))
        return before / threshold, after / threshold

    def disagreement(self, before: Array, after: Array) -> float:
        """The cases that an audit moved across the threshold, as a share of those that fail."""
        moved = ((before < 1) != (after < 1)) & (np.abs(before - after) > 2 * self.tolerance)
        return int(moved.sum()) / max(int(np.sum(np.minimum(before, after) < 1)), 1)


class Slides(Shortcut):
    """A full search of each case. This and its subclasses know the slides as well as their FS."""

    is_exact = True

    def __init__(self, structure: Structure) -> None:
        super().__init__(structure)
        search = self._slope._slip_search(Inputs(**structure._scalars))
        self.tolerance, self._height = search.tolerance, search.profile.height

    @property
    def _slope(self) -> Searched:
        return cast(Searched, self.structure)

    @property
    def skin_depth(self) -> float:
        return skin_depth(self._height)

    def graver(self, weigh: Callable[[Structure], float | None]) -> list[tuple[LeftOut, float]]:
        """The slides left out for which `weigh` gives a number: all together only if none alone."""
        found: list[tuple[LeftOut, float]] = []
        for left_out in self._slope._lifted_limits():
            if not (found and left_out.is_all) and (size := weigh(left_out.structure)) is not None:
                found.append((left_out, size))
        return found

    def notes_on_mechanics(self, values: Named, where: str) -> list[Note]:
        """In one case: on a solution that is barely admissible, or a weaker shape of slip."""
        return self._slope._notes_on_mechanics(values, where)

    def depths(self, threshold: Values, values: Named) -> Array:
        """Of each case's critical surface, m."""
        return self._slope._in_full(*self.structure._read(values)[:2])[1]


class _Charted(Slides):
    is_exact = False

    def factors(self, threshold: Values, values: Named) -> Array:
        given, ((c, tan_phi),), shape = self.structure._read(values)
        chart, a, _ = self._slope._chart(given, c)
        return chart.factors(a, tan_phi) + np.zeros(shape)

    def depths(self, threshold: Values, values: Named) -> Array:
        given, ((c, tan_phi),), shape = self.structure._read(values)
        chart, a, height = self._slope._chart(given, c)
        return chart.depths(a, tan_phi) * height + np.zeros(shape)

    def _checked(
        self, threshold: Array, values: Named, quick: Array, matters: Array
    ) -> tuple[Array, bool]:
        return np.minimum(self._slope._in_full(*self.structure._read(values)[:2])[0], quick), False


class _Banked(Slides):
    """The bank changes only in an audit, so no case's FS depends on those that it is asked with."""

    is_exact = False
    can_learn = True
    bank: Bank | None = None

    def _read(self, threshold: Values, values: Named) -> tuple[Search, Cases, Array]:
        given, strengths, shape = self.structure._read(values)
        thresholds = np.full(shape, threshold, dtype=float)
        return self._slope._slip_search(given), self._slope._cases(given, strengths)[0], thresholds

    def factors(self, threshold: Values, values: Named) -> Array:
        if self.bank is None:
            return super().factors(threshold, values)
        search, cases, thresholds = self._read(threshold, values)
        return self.bank.weakest(search, cases, thresholds.ravel())[:, -1].reshape(thresholds.shape)

    def depths(self, threshold: Values, values: Named) -> Array:
        if self.bank is None:
            return super().depths(threshold, values)
        search, cases, thresholds = self._read(threshold, values)
        return search.measured(self.bank.weakest(search, cases, thresholds)).depth

    def audit(self, threshold: Array, values: Named, first: int = 0) -> tuple[Array, Array]:
        if self.bank is None:
            self._checked(
                threshold[:1], _take(values, np.arange(1)), np.full(1, np.inf), np.ones(1, bool)
            )
            self.has_learnt = True
        return super().audit(threshold, values, first)

    def _checked(
        self, threshold: Array, values: Named, quick: Array, matters: Array
    ) -> tuple[Array, bool]:
        from pycopgeo.structures.slope.search import Bank

        search, cases, _ = self._read(threshold, values)
        found = search.least(cases, hints=None if self.bank is None else self.bank.surfaces)
        exact, old = found[:, -1], self.bank
        near = (_NEAR[0] < quick / threshold) & (exact / threshold < _NEAR[1])
        rough = _ROUGH_TOLERANCE * np.maximum(exact / threshold, 1)
        close = np.where(matters, _TOLERANCE, self.tolerance)
        allowed = exact + np.where(near, close, rough) * np.maximum(np.abs(exact), threshold)
        # One at a time, since a surface that joins the bank may serve the other cases too.
        for k in np.argsort(allowed - quick)[: np.count_nonzero(quick > allowed)]:
            new = Bank(found[[k]], cases.take([k]))
            if self.bank is None:
                self.bank = new
            elif self.bank.weakest(search, new.cases, threshold[[k]])[0, -1] > allowed[k]:
                self.bank = self.bank.joined(new)
        return np.where(near, np.minimum(exact, quick), exact), self.bank is not old


def shortcut_of(structure: Structure, varying: Collection[str]) -> Shortcut | None:
    """How to work out many cases in which those values vary; None if there is only the slow way."""
    if "search" not in structure.capabilities:
        has_hook = type(structure).factor_near is not Structure.factor_near
        return Shortcut(structure) if has_hook and not structure.modes else None
    if cast(Searched, structure)._has_chart(varying):
        return _Charted(structure)
    shares_surfaces = set(structure._geometry_inputs).isdisjoint(varying)
    return _Banked(structure) if shares_surfaces else Slides(structure)


def factors_near(structure: Structure, threshold: Values, values: Named) -> Array:
    """Outside an analysis: from a bank that is made for these cases, and audited on them."""
    shape = structure._read(values)[2]
    if math.prod(shape) < _BANK_PAYS_FROM:
        return structure.factor_of_safety(**values)
    values = {name: np.broadcast_to(v, shape).astype(float).ravel() for name, v in values.items()}
    threshold, every = np.full(shape, threshold, dtype=float).ravel(), np.arange(math.prod(shape))
    shortcut, rows = _Banked(structure), _evenly(every, _AUDITED)
    shortcut.audit(threshold[rows], _take(values, rows))
    for _ in range(_MOST_RUNS):
        factors = shortcut.factors(threshold, values)
        by_ratio = np.argsort(factors / threshold)
        near = by_ratio[np.abs(factors / threshold - 1)[by_ratio] < 0.1]
        telling = _telling(values, factors / threshold, every)
        rows = np.r_[telling, np.setdiff1d(_evenly(near, _AUDITED), telling)]
        before, after = shortcut.audit(threshold[rows], _take(values, rows), len(telling))
        if shortcut.disagreement(before, after) <= 0.005:
            return factors.reshape(shape)
    raise ConvergenceError(
        "The bank of surfaces still disagrees with the full search. Use factor_of_safety."
    )
