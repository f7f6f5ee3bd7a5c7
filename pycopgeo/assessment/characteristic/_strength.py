"""The cautious shear strength at a stress, from the joint posterior of c and phi."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pycopgeo._support.chunks import generator
from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note, caution
from pycopgeo._support.parameters import parameter
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Array, Floats, Json, Seed
from pycopgeo._support.variables import friction_angle
from pycopgeo.assessment.characteristic._curve import Strengths, line_under
from pycopgeo.assessment.characteristic._target import in_words, name_of, variance_reduction
from pycopgeo.assessment.characteristic._tests import (
    as_table,
    is_undrained,
    strengths_of,
    tested_stresses,
)
from pycopgeo.assessment.priors import PriorLike
from pycopgeo.assessment.soil import predictive
from pycopgeo.inference.data import Data

_USUAL_STRESSES = (50.0, 200.0)
_POINTS_ON_CURVE = 20
_LEEWAY = 1.1  # on the stresses tested


@dataclass(frozen=True, repr=False, eq=False)
class CharacteristicStrength(Result):
    """A cautious value of c + σ tan φ, and a straight line that stands for it.

    Attributes
    ----------
    stress, strength, error
        In kPa, in the shape of the stress that was given. `error` is the standard error that comes
        from sampling.
    c, tan_phi, phi
        Of the highest straight line under the strength from the least stress to the greatest, with
        neither negative. It holds only over that range. None for a single stress.
    curve
        Over that range: the `stress`, the `strength`, and the best estimate of the site's `mean`.
    tested_stress, beyond_tested_stress
        The (low, high) normal stress of the tests if it is known, and whether `stress` leaves it.
    of, n
        As given to `characteristic_strength`, and the number of tests.
    prior_worth
        How many tests the prior was worth, if there was one.
    tests
        Their c and tan_phi. Of undrained tests those are su and 0.
    undrained
        Whether the tests are of su. The `strength` is then su, the same at every stress.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> found = pg.characteristic_strength(pg.datasets.load("example"), (50, 200), rng=1)
    >>> bool(all(found.c + found.curve.stress * found.tan_phi <= found.curve.strength + 1e-9))
    True
    """

    stress: Floats
    strength: Floats
    error: Floats
    c: float | None
    tan_phi: float | None
    of: str | float
    curve: pd.DataFrame
    tested_stress: tuple[float, float] | None
    prior_worth: float | None
    tests: pd.DataFrame
    notes: Sequence[Note]
    undrained: bool = False

    @property
    def phi(self) -> float | None:
        """The line's friction angle, in degrees."""
        return None if self.tan_phi is None else float(friction_angle(self.tan_phi))

    @property
    def n(self) -> int:
        """The number of tests."""
        return len(self.tests)

    @property
    def stress_range(self) -> tuple[float, float]:
        """The least and the greatest of `stress`."""
        return float(np.min(self.stress)), float(np.max(self.stress))

    @property
    def beyond_tested_stress(self) -> bool:
        """False also where the tests' stresses are not known."""
        return _is_beyond(np.ravel(self.stress), self.tested_stress)

    def to_dict(self) -> Json:
        keys = (
            "stress strength error c tan_phi phi of n tested_stress beyond_tested_stress "
            "prior_worth undrained notes"
        )
        return plain({key: getattr(self, key) for key in keys.split()})

    def summary(self) -> Summary:
        facts: list[tuple[str, object]] = []
        if self.c is not None:
            over = "{:.4g} to {:.4g} kPa".format(*self.stress_range)
            facts = [
                ("c (kPa)", self.c),
                ("phi (degrees)", self.phi),
                ("that line holds for", over),
            ]
        facts.append(("tests", self.n))
        if self.prior_worth is not None:
            facts.append(("the prior was worth", f"{self.prior_worth:.1f} tests"))
        columns = {"stress": self.stress, "strength": self.strength, "sampling error": self.error}
        table = pd.DataFrame({name: np.ravel(values) for name, values in columns.items()})
        if self.undrained:
            table = table.drop(columns="stress").head(1).rename(columns={"strength": "su"})
        title = f"Characteristic strength: {in_words(self.of)}"
        return Summary(title, facts, [("In kPa", table)], self.notes)


def characteristic_strength(
    data: Data | None,
    stress: ArrayLike | None = None,
    of: str | float = "fractile",
    *,
    prior: PriorLike | None = None,
    draws: int = 8000,
    rng: Seed = None,
    **options: object,
) -> CharacteristicStrength:
    """Find the value that the shear strength c + σ tan φ falls below with a probability of 5%.

    It is taken over all the models that the tests allow, as `predictive` holds them. So it allows
    for few tests, and keeps the benefit of a negative correlation between c and φ.

    Parameters
    ----------
    data
        The tests, with the columns c and phi (or tan_phi): five or more, or two with a prior.
        None with a prior from ranges. Undrained tests have su, and take no prior and no stress.
    stress
        The effective normal stress in kPa: one, several, or a range (low, high). By default the
        range that was tested, where `read` found the stages; otherwise 50 to 200, with a note.
    of
        "fractile" for the strength of a new test; "mean" for the site's mean strength; or a Γ²
        from 0 to 1 for a local average, which keeps that share of the tests' variance.
    prior
        "strata", "soils", a `Prior`, or the path of a saved one.
    draws
        The number of models. The sampling error falls as its square root.
    rng
        A seed or a generator.
    **options
        `candidates`, `margins`, `df`, `zeros` and `detection_limit`, as for `fit`. With
        `test_error`, as for `assess`, the strength is the soil's, and not that of a new test.

    Returns
    -------
    CharacteristicStrength
        The `strength` at each stress, and the `c` and `phi` of a line under it over their range.

    See Also
    --------
    characteristic_values : The codes' rule.

    Examples
    --------
    >>> import pycopgeo as pg
    >>> found = pg.characteristic_strength(pg.datasets.load("example"), stress=100, rng=1)
    >>> round(found.strength)
    60
    """
    (found,) = strengths_for(data, stress, [variance_reduction(of)], prior, draws, rng, options)
    return found


def strengths_for(
    data: Data | None,
    stress: ArrayLike | None,
    reductions: Sequence[float],
    prior: PriorLike | None,
    draws: int,
    rng: Seed,
    options: dict[str, Any],
) -> Iterator[CharacteristicStrength]:
    """One for each Γ², from one posterior."""
    tests, tested, undrained = pd.DataFrame({"c": [], "tan_phi": []}), None, False
    if data is not None:
        table = as_table(data)
        tests, tested = pd.DataFrame(strengths_of(table)), tested_stresses(table)
        if undrained := is_undrained(table):
            check_undrained(stress, prior)
            if len(tests) < LEAST_TESTS:
                raise InputError(f"It needs {LEAST_TESTS} tests of su.")
            tests, stress = pd.DataFrame({"c": tests["su"], "tan_phi": 0.0}), 0.0
        tests.attrs["simulated"] = bool(table.attrs.get("simulated"))
    if prior is None and len(tests) < LEAST_TESTS:
        raise InputError(
            f'The joint model needs {LEAST_TESTS} tests, or two with prior="strata" '
            "(--prior strata), which adds what is known of other sites. For mixed soils or total "
            'stress, give prior="soils".'
        )
    wanted = checked_stresses((tested or _USUAL_STRESSES) if stress is None else stress)
    rng = generator(rng)
    posterior = predictive(data, prior=prior, draws=draws, rng=rng, **options)
    strengths = Strengths.of(posterior, rng)
    notes = [*posterior.notes, *_stress_notes(wanted, tested, stress is None)]

    grid = np.unique(np.linspace(wanted.min(), wanted.max(), _POINTS_ON_CURVE))
    stresses = np.union1d(grid, wanted)
    mean = strengths.medians(stresses)
    for reduction in reductions:
        of, curve = name_of(reduction), strengths.quantiles(reduction, stresses)
        c, tan_phi = line_under(stresses, curve) if stresses.size > 1 else (None, None)
        yield CharacteristicStrength(
            stress=_plain(wanted),
            strength=_plain(curve[np.searchsorted(stresses, wanted)]),
            error=_plain(strengths.errors(reduction, wanted.ravel()).reshape(wanted.shape)),
            c=c,
            tan_phi=tan_phi,
            of=of,
            curve=pd.DataFrame({"stress": stresses, "strength": curve, "mean": mean}),
            tested_stress=tested,
            prior_worth=posterior.prior_worth,
            tests=tests,
            notes=[*notes, *_negative_notes(stresses, curve, of)],
            undrained=undrained,
        )


def check_undrained(stress: ArrayLike | None, prior: PriorLike | None) -> None:
    if stress is not None or prior is not None:
        raise InputError(
            "su does not depend on the normal stress, and the priors are of c and phi. Leave out "
            "stress (--stress) and prior (--prior)."
        )


def checked_stresses(stress: ArrayLike) -> Array:
    given = np.asarray(parameter("stress", stress), dtype=float)
    if given.ndim > 1 or not given.size or given.min() < 0:
        raise InputError(
            "stress must be one effective normal stress in kPa or several, none of them negative; "
            f"got {stress!r:.60}."
        )
    return given


def _plain(values: Array) -> Floats:
    return float(values) if np.ndim(values) == 0 else values


def _is_beyond(stresses: Array, tested: tuple[float, float] | None) -> bool:
    if tested is None:
        return False
    return bool(stresses.min() < tested[0] / _LEEWAY or stresses.max() > tested[1] * _LEEWAY)


def _stress_notes(
    stresses: Array, tested: tuple[float, float] | None, by_default: bool
) -> Iterator[Note]:
    if tested is None and by_default:
        yield caution(
            "stresses_unknown",
            "The stresses that were tested are not known, so the strength is given for "
            "{:g} to {:g} kPa.".format(*_USUAL_STRESSES),
            "Name those of your structure with stress= (--stress).",
        )
    if tested is not None and _is_beyond(stresses, tested):
        yield caution(
            "beyond_tested_stress",
            f"The tests were made at {tested[0]:.0f} to {tested[1]:.0f} kPa, and the strength is "
            "wanted outside that range. Real envelopes curve, so there the tests' straight lines "
            "tend to overstate it.",
        )


def _negative_notes(stresses: Array, curve: Array, of: str | float) -> Iterator[Note]:
    if (curve < 0).any():
        yield caution(
            "negative_strength",
            f"By the joint model, the {in_words(of)} of the strength is negative at "
            f"{stresses[curve < 0].max():.4g} kPa, so no strength can be counted on there, and no "
            "line holds.",
            'Narrow the stresses, or try a prior such as "strata", or zeros="cut" if c is often 0.',
        )
