"""What an assessment allows for in a random field: tests that are alike, and doubtful scales."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.errors import InputError
from pycopgeo._support.notes import Note, caution, routine
from pycopgeo.assessment._inputs import RandomInputs
from pycopgeo.assessment._options import Options
from pycopgeo.inference.data import Records
from pycopgeo.reliability.fields import Fluctuation, FluctuationLike, typical_times
from pycopgeo.reliability.limit_states import Limit
from pycopgeo.structures.capabilities import Site, site_of

# Scales are seldom known within a factor of two, and the longer ones are those that do harm.
_LONGER = 2.0
# On a soil's typical scales. It keeps designs safe where the true scales are twice those, and was
# chosen on the truths 1 to 3 of benchmarks/design_sites.py.
_ON_TYPICAL = 1.3
_LEAST_LOSS = 0.02  # as a share of the tests


def independent_tests(tests: pd.DataFrame, vertical_scale: float) -> float:
    """How many would give as good a mean: n² over the sum of all their correlations.

    Tests in different holes, and those whose place is not known, are taken as independent.
    """
    records, n = Records.of(tests), len(tests)
    places = pd.DataFrame({key: records.column(key, n) for key in ("hole", "depth")}).dropna()
    total = float(n)
    for _, depths in places[places["hole"] != ""].groupby("hole")["depth"]:
        lags = np.subtract.outer(*[depths.to_numpy(float)] * 2)
        total += np.exp(-2 * np.abs(lags) / vertical_scale).sum() - len(depths)
    return n**2 / total


def _note(n: int, worth: float, counted: float) -> Note:
    finding = (
        f"Tests that are close together in one hole are alike, so these {n} are worth about "
        f"{worth:.1f} independent ones."
    )
    if counted == worth:
        return routine("tests_alike", finding)
    finding += f" They were counted as {counted:g}, so Pf may be too low."
    return caution("tests_alike", finding, "Test in further holes.")


def _with_tests_alike(inputs: RandomInputs, site: Site, given: Fluctuation) -> RandomInputs:
    """With each layer's tests counted for what they are worth in ground that varies so."""
    alike = {}
    for layer, tests in inputs.tests.items():
        soil, names = inputs.soils[layer], set(inputs.names_of(layer))
        scales = [given.high[k, 1] for k in given.names if names & set(site.strength_names(k))]
        if (
            soil.method != "posterior"
            or soil.repeats
            or not np.isfinite(max(scales, default=np.inf))
        ):
            continue
        worth = independent_tests(tests, _LONGER * max(scales))
        if worth < (1 - _LEAST_LOSS) * len(tests):
            counted = max(worth, min(soil.n, LEAST_TESTS))  # fewer leave the spread unbounded
            remarks = [*soil.remarks, _note(soil.n, worth, counted)]
            alike[layer] = replace(soil, repeats=soil.n - counted, remarks=remarks)
    return inputs.of_layers(inputs.soils, soils={**inputs.soils, **alike}) if alike else inputs


def allowed_for(
    inputs: RandomInputs, state: Limit, options: Options
) -> tuple[RandomInputs, Options, FluctuationLike | None]:
    """The inputs and options to work with, and the scales as given if those were then moved.

    A soil's typical scales are moved where test_error has taken away the spare scatter. A slip
    averages less over longer ones, whereas shorter ones give an infinite slope more planes.
    """
    if (given := options.fluctuation) is None:
        return inputs, options, None
    site = site_of(state)
    scales = Fluctuation.of(given, site, inputs.model.names)
    if not scales.is_finite:
        return inputs, replace(options, fluctuation=None), None
    if options.checkpoint is not None:
        raise InputError("checkpoint cannot be used with fluctuation. Leave one out.")
    inputs = _with_tests_alike(inputs, site, scales)
    if options.test_error is None or not scales.is_typical:
        return inputs, options, None
    moved = typical_times(given, _ON_TYPICAL if site.is_searched else 1 / _ON_TYPICAL)
    return inputs, replace(options, fluctuation=moved), given


SCALES_NOTE = caution(
    "typical_scales",
    "Sites differ severalfold from a soil's typical scales of fluctuation, so those were moved "
    f"towards the safe side by a factor of {_ON_TYPICAL:g}.",
    "Scales that you give as numbers are used as they are.",
)
