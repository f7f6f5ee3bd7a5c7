"""The choice of a method, where the user makes none."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from pycopgeo._support.errors import ConvergenceError
from pycopgeo.reliability._result import Reliability
from pycopgeo.reliability.limit_states import Evaluator
from pycopgeo.reliability.methods._base import Method, Settings
from pycopgeo.reliability.methods._importance import ImportanceSampling
from pycopgeo.reliability.methods._integration import Integration, can_be_integrated, varying
from pycopgeo.reliability.methods._monte_carlo import DirectSimulation
from pycopgeo.reliability.methods.search._crossings import Tangled


def _with_interval(exact: Reliability, level: float) -> Reliability:
    """Such a function is sampled where it is slow, so programs read these fields of its result."""
    if exact.error is None:
        return replace(exact, interval=(0.0, exact.pf), level=level)
    interval = (exact.pf - exact.error, min(exact.pf + exact.error, 1.0))
    return replace(exact, interval=interval, level=level, cov=exact.error / exact.pf)


class Auto(Method):
    name = "auto"
    description = "the most exact method that applies"

    def _least_calls(self, limit: Evaluator, settings: Settings) -> int:
        if settings.digits:
            return 0
        samples = limit.expensive or not can_be_integrated(limit.model)
        return ImportanceSampling()._least_calls(limit, settings) if samples else 0

    def run(self, limit: Evaluator, settings: Settings) -> Reliability:
        if settings.digits:
            return replace(Integration().run(limit, settings), picked="digits were asked for")
        dim = len(varying(limit.model))
        if limit.expensive:
            why = "calls of the limit state are expensive"
        elif can_be_integrated(limit.model):
            with suppress(Tangled):
                exact = Integration().run(limit, settings)
                if not limit.vectorized:
                    exact = _with_interval(exact, settings.level)
                few = "there are two variables" if dim == 2 else "at most one variable varies"
                return replace(exact, picked=f"{few}, for which it is exact")
            why = "the failure region is too intricate for integration"
        else:
            why = "the model has 1 variable" if dim == 1 else f"the model has {dim} variables"
        with suppress(ConvergenceError):
            return replace(ImportanceSampling().run(limit, settings), picked=why)
        why += ", and importance sampling found no failure to sample around"
        return replace(DirectSimulation().run(limit, settings), picked=why)
