"""Whether one copula of three variables or more fits each pair of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

from pycopgeo._support.errors import ConvergenceError, listing
from pycopgeo._support.notes import Note, caution
from pycopgeo.copulas import Copula
from pycopgeo.inference.fitting._candidates import templates
from pycopgeo.inference.fitting._copula_fit import fit_observed
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._margin_fit import Unsuitable

# A wrong model's likelihood exceeds the true one's e^k times with a chance of at most e^-k. So
# this, with the logarithm of the number of pairs, leaves about one false alarm in a hundred.
_PLAIN_GAIN = 5.0


def misfit_notes(copula: Copula, observed: Observed, names: Sequence[str]) -> list[Note]:
    """On the pairs that a copula of their own fits far better."""
    pairs, found = list(combinations(range(len(names)), 2)), []
    for i, j in pairs:
        pair, rivals = observed.pair(i, j), []
        for family in templates(None, float(pair.rough_tau)):
            with suppress(Unsuitable, ConvergenceError):
                rivals.append(fit_observed(family, pair, "ifm", 4))
        best = max(rivals, key=lambda fit: fit.loglik)
        gain = best.loglik - float(pair.terms(copula.select([i, j])).sum())
        if gain > _PLAIN_GAIN + math.log(len(pairs)):
            found.append(
                f"{best.name} fits {names[i]} and {names[j]} better, "
                f"by {gain:.0f} in log-likelihood"
            )
    finding = (
        f"The {copula.name} copula plainly does not fit every pair: {listing(found)}. Its joint "
        "tails, and so a Pf, may be far off."
    )
    cure = 'candidates="vine" gives each pair a family of its own.'
    return [caution("pair_misfit", finding, cure)] if found else []
