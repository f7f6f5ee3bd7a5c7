"""In a random field, tests that lie close together in one hole partly repeat each other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.notes import Note, caution, routine
from pycopgeo.assessment._inputs import RandomInputs
from pycopgeo.inference.data import Records
from pycopgeo.reliability.fields import Fluctuation, FluctuationLike
from pycopgeo.reliability.limit_states import Limit
from pycopgeo.structures.capabilities import site_of

# Scales are seldom known within a factor of two, and the longer ones are those that do harm.
_LONGER = 2.0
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


def in_field(inputs: RandomInputs, state: Limit, fluctuation: FluctuationLike) -> RandomInputs:
    """With each layer's tests counted for what they are worth in ground that varies so."""
    site, soils = site_of(state), dict(inputs.soils)
    given = Fluctuation.of(fluctuation, site, inputs.model.names)
    for layer, tests in inputs.tests.items():
        soil, names = soils[layer], set(inputs.names_of(layer))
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
            soils[layer] = replace(soil, repeats=soil.n - counted, remarks=remarks)
    if all(soils[layer] is soil for layer, soil in inputs.soils.items()):
        return inputs
    return inputs.with_soils(soils)
