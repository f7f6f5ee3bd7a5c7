"""The error of each test's c and tan phi, which come from a line through a few stages.

The stages of a test lie about its line with an sd of their own. Three of them give that sd one
degree of freedom, so each test's is moderated by those of its stratum (Smyth 2004), and the
stratum's by those of other sites.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import special

from pycopgeo._support.errors import InputError, check_choice
from pycopgeo._support.notes import Note, caution, routine
from pycopgeo._support.parameters import parameter
from pycopgeo._support.stages import Stages, are_apart, unit_covariance
from pycopgeo._support.typing import Array

KINDS_OF_ERROR = ("auto", "stages", "typical")
# One of those, or stated standard deviations.
ErrorLike: TypeAlias = str | Mapping[str, float]

# From benchmarks/prior_learn.py. A stratum's sd is lognormal, with this median in kPa and this sd
# of its logarithm. A test's variance is scaled inverse chi-squared about the stratum's.
TYPICAL_SD, BETWEEN_STRATA, DEGREES_OF_FREEDOM = 2.0, 0.55, 4.6
_TYPICAL_STRESSES = np.array([50.0, 100.0, 200.0])
_STATED_KEYS = ("c", "phi", "tan_phi", "correlation", "shear_stress")


TYPICAL_COVARIANCE = TYPICAL_SD**2 * unit_covariance(_TYPICAL_STRESSES)


def correlation_of(covariance: Array) -> Array:
    spread = np.sqrt(covariance[..., 0, 0] * covariance[..., 1, 1])
    return np.asarray(covariance[..., 0, 1] / np.maximum(spread, 1e-300))


def _stratum_sd(squares: Array, df: Array) -> tuple[float, float]:
    """Its median and the sd of its logarithm, given each test's sum of squared residuals."""
    scores = np.linspace(-8, 8, 641)
    log_sd = np.log(TYPICAL_SD) + BETWEEN_STRATA * scores
    ratios = squares / (DEGREES_OF_FREEDOM * np.exp(2 * log_sd[:, None]))
    log_likelihood = -df.sum() * log_sd - np.log1p(ratios) @ (DEGREES_OF_FREEDOM + df) / 2
    weights = special.softmax(log_likelihood - scores**2 / 2)
    centre = weights @ log_sd
    return float(np.exp(centre)), float(np.sqrt(weights @ (log_sd - centre) ** 2))


@dataclass(frozen=True)
class RegressionErrors:
    """For each test, the `covariance` of its errors in c and tan phi.

    All are times one unknown factor, whose logarithm has the sd `doubt`. `source` says where they
    come from, in words that follow "The error is".
    """

    covariance: Array
    doubt: float
    source: str
    notes: Sequence[Note] = ()

    @classmethod
    def of(
        cls,
        given: ErrorLike,
        stages: Sequence[Stages | None],
        tan_phi: float,
        one_intercept: bool = False,
    ) -> RegressionErrors:
        """`tan_phi` is the tests' mean, at which an sd in degrees is converted.

        Lines that were all given `one_intercept` have only their slope to find.
        """

        def of_lines(normals: Sequence[Array]) -> Array:
            found = np.array(list(map(unit_covariance, normals)))
            if one_intercept:
                found[:] = [np.diag([0, 1 / (each @ each)]) for each in normals]
            return found

        for key in given if isinstance(given, Mapping) else ():
            check_choice("key of test_error", key, _STATED_KEYS)
        if isinstance(given, Mapping) and "shear_stress" not in given:
            if any(each and not are_apart(each.normal) for each in stages):
                raise InputError(
                    "A single point has no c or phi. State the sd of its shear stress, as in "
                    'test_error={"shear_stress": 2}.'
                )
            return cls(np.tile(_stated(given, tan_phi), (len(stages), 1, 1)), 0.0, "as stated")
        normals = [_TYPICAL_STRESSES if each is None else each.normal for each in stages]
        if isinstance(given, Mapping):
            if len(given) > 1:
                raise InputError("test_error takes shear_stress alone, or else c and phi.")
            sd = _number(given, "shear_stress")
            source = f"that of stages with the stated sd of {sd:g} kPa"
            source += ", at 50, 100 and 200 kPa where a test records none" * (None in stages)
            return cls(sd**2 * of_lines(normals), 0.0, source)
        check_choice("test_error", given, KINDS_OF_ERROR)
        if given == "typical":
            normals = [each if not are_apart(each) else _TYPICAL_STRESSES for each in normals]
            stages = [None] * len(stages)
        df = np.array([each.df if each else 0 for each in stages])
        squares = np.array([each.squares if each else 0 for each in stages])
        staged = np.count_nonzero(df)
        if given == "stages" and not staged:
            raise InputError(
                'test_error="stages" needs tests with three stages or more that agree with their c '
                'and phi, and these have none. Give "typical" or "auto". A table keeps its stages '
                "through pg.read and pg.pool, but not through pd.concat."
            )
        sd, doubt = _stratum_sd(squares, df)
        variances = (DEGREES_OF_FREEDOM * sd**2 + squares) / (DEGREES_OF_FREEDOM + df)
        covariance = variances[:, None, None] * of_lines(normals)
        if not staged:
            return cls(covariance, doubt, "typical of other sites", [_NOT_MEASURED])
        which = "the" if staged == len(stages) else f"{staged} of the {len(stages)}"
        return cls(covariance, doubt, f"found from the stages of {which} tests")


_NOT_MEASURED = caution(
    "typical_error",
    "The tests' error is not their own, but that of other soils which were tested in three stages "
    "at about 50 to 200 kPa.",
    "Read the tests with their stages, or state test_error, if yours were made otherwise.",
)


def _number(given: Mapping[str, float], key: str, least: float = 0) -> float:
    if np.ndim(given[key]):
        raise InputError(f"test_error takes one number for {key}, which holds for every test.")
    return float(parameter(f"test_error's {key}", given[key], least, from_low=True))


def _stated(given: Mapping[str, float], tan_phi: float) -> Array:
    if ("phi" in given) == ("tan_phi" in given) or "c" not in given:
        raise InputError(
            'test_error needs the sd of c in kPa and that of phi in degrees, as in {"c": 4, '
            '"phi": 1.2}. Either may be 0, and tan_phi may stand for phi.'
        )
    name = "phi" if "phi" in given else "tan_phi"
    sds, rho = [_number(given, "c"), _number(given, name)], correlation_of(TYPICAL_COVARIANCE)
    if "correlation" in given:
        rho = parameter("test_error's correlation", _number(given, "correlation", -1), -1, 1)
    if name == "phi":
        sds[1] = np.radians(sds[1]) * (1 + tan_phi**2)
    return np.asarray(np.outer(sds, sds) * np.array([[1, rho], [rho, 1]]))


def error_note(errors: RegressionErrors, tan_phi: float, has_c: bool) -> Note:
    mean = errors.covariance.mean(axis=0)
    of_c, of_tan_phi = np.sqrt(np.diag(mean))
    size = f"{np.degrees(of_tan_phi / (1 + tan_phi**2)):.2g}° in phi"
    if has_c:
        size = f"{of_c:.2g} kPa in c and {size}, with a correlation of {correlation_of(mean):z.2f}"
    return routine(
        "test_error",
        f"The tests' error is {errors.source}: an sd of about {size}. It is taken out of the "
        "soil's scatter, and stays in the doubt about the mean.",
    )
