"""What is asked of R: a list of jobs for each check in r_bridge/crosscheck.R."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, TypeVar

from pycopgeo.r.bridge._names import NotInR
from pycopgeo.r.bridge._session import ask
from pycopgeo.r.checking._compare import Absent, Answers
from pycopgeo.r.checking._verdicts import Verdict

Subject = TypeVar("Subject")


class Check(StrEnum):
    MARGIN_FITS = "margin_fits"
    MARGIN_FUNCTIONS = "margin_functions"
    COPULA_FITS = "copula_fits"
    COPULA_FUNCTIONS = "copula_functions"
    MODELS = "models"
    VINE_FITS = "vine_fits"
    VINE_FUNCTIONS = "vine_functions"
    VINE_MODELS = "vine_models"


# The R package that each check needs. A margin's own functions need none.
_PACKAGES = {
    Check.MARGIN_FITS: "fitdistrplus",
    Check.COPULA_FITS: "copula",
    Check.COPULA_FUNCTIONS: "copula",
    Check.MODELS: "copula",
    Check.VINE_FITS: "VineCopula",
    Check.VINE_FUNCTIONS: "VineCopula",
    Check.VINE_MODELS: "VineCopula",
}


@dataclass(frozen=True)
class Reply:
    """R's answers, in the order in which the jobs were added."""

    answers: Mapping[Check, list[Answers]]
    versions: Mapping[str, str]
    missing_packages: list[str]


@dataclass
class Request:
    """Jobs are gathered first, so that R is called once."""

    settings: dict[str, Any] = field(default_factory=dict)
    jobs: dict[Check, list[dict[str, Any] | Absent]] = field(default_factory=dict)

    def add(
        self, check: Check, job_of: Callable[[Subject], dict[str, Any]], subjects: Iterable[Subject]
    ) -> None:
        """A job for each subject, or the reason why R cannot be asked about it."""
        jobs = self.jobs.setdefault(check, [])
        for subject in subjects:
            try:
                jobs.append(job_of(subject))
            except NotInR as error:
                jobs.append(Absent(Verdict.NOT_IN_R, error.reason))

    def send(self, via: str) -> Reply:
        asked = {
            check.value: [job for job in jobs if not isinstance(job, Absent)]
            for check, jobs in self.jobs.items()
        }
        reply = ask("crosscheck", self.settings | asked, via)
        unanswered = [Check(check) for check, jobs in asked.items() if jobs and check not in reply]
        answers: dict[Check, list[Answers]] = {}
        for check, jobs in self.jobs.items():
            given = iter(reply.get(check, ()))
            no_package = Absent(Verdict.NOT_CHECKED, f"R lacks {_PACKAGES.get(check)}")
            answers[check] = [
                job if isinstance(job, Absent) else next(given, no_package) for job in jobs
            ]
        missing = sorted({_PACKAGES[check] for check in unanswered})
        return Reply(answers, reply["versions"], missing)
