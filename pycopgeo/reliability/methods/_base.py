"""What a reliability method is given, and what it must do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pycopgeo.reliability._result import Reliability
from pycopgeo.reliability.limit_states import Evaluator

# With a target to stop at, a default size is only a ceiling, and this many times higher.
_CEILING = 100


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `failure_probability`, checked, as a `Method` receives them.

    Parameters
    ----------
    n
        The size of a sample; None leaves it to the method.
    target_cov
        The coefficient of variation of Pf at which sampling may stop, if any.
    level
        The confidence level of an interval.
    step
        Of finite differences, in standard deviations.
    formula
        Which of SORM's gives Pf.
    digits
        The significant digits that integration is to reach; None for all that it can.
    rng
        The source of all the method's random numbers.

    Examples
    --------
    >>> import numpy as np
    >>> import pycopgeo as pg
    >>> pg.reliability.Settings(n=500, rng=np.random.default_rng(1)).level
    0.95
    """

    n: int | None = None
    target_cov: float | None = None
    level: float = 0.95
    step: float = 1e-3
    formula: str = "breitung"
    digits: int | None = None
    rng: np.random.Generator

    def _most_trials(self, default: int) -> int:
        if self.n:
            return self.n
        return default * _CEILING if self.target_cov else default


class Method(ABC):
    """The base of every reliability method. Write `run`, and pass the class to `register`.

    Attributes
    ----------
    name : str
        What ``method=`` calls it.
    description : str
        What a report calls it, such as "subset simulation".

    Examples
    --------
    >>> import pycopgeo as pg
    >>> pg.reliability.METHODS["subset"].description
    'subset simulation'
    """

    name: ClassVar[str]
    description: ClassVar[str]

    @abstractmethod
    def run(self, limit: Evaluator, settings: Settings) -> Reliability:
        """Work out the probability of failure, or raise `ConvergenceError`.

        Parameters
        ----------
        limit
            The limit state and its model. ``limit.at_scores(z)`` is g in standard normal space.
        settings
            The user's options.

        Returns
        -------
        Reliability
            `failure_probability` adds the count of calls and the notes on the model.
        """

    def total_calls(self, limit: Evaluator, settings: Settings) -> int:
        """How many calls `run` will make, for a progress bar.

        Parameters
        ----------
        limit, settings
            As for `run`.

        Returns
        -------
        int
            0 if that is not known beforehand.
        """
        return 0

    def _least_calls(self, limit: Evaluator, settings: Settings) -> int:
        """As many as are sure to be made, by which a long run is announced."""
        return 0 if settings.target_cov else self.total_calls(limit, settings)
