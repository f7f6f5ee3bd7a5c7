"""Each way from a slope to a number, beside the answer that brute force gives.

A `Finding` is right if its value lies between `low` and `high`. Those allow for the error that the
result states, and for the brute force's own.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import ordinary_sections
from brute_force import BruteForce
from scipy import optimize, stats

import pycopgeo as pg
from pycopgeo.structures import CircularSlip, Slope

METHODS = ("integration", "mc", "importance", "subset", "form", "sorm")
SDLOG, LEVEL = 0.25, 0.999
OF_BRUTE_FORCE = 5e-4  # in FS: its equal slices beside a boundary, and its last step


class Finding(NamedTuple):
    value: float
    low: float
    high: float
    doubtful: bool = False

    @property
    def is_right(self):
        return self.low <= self.value <= self.high


def our_circle(section):
    """In the brute force's terms, so that it can rate a circle that its own search missed."""
    found, ground = CircularSlip(**section).critical_circle(), np.array(sorted(section["ground"]))
    (xc, yc), radius, x = found.centre, found.radius, [x for x, _ in found.ends]

    def depth(x):
        return np.interp(x, *ground.T) - yc + np.sqrt(max(radius**2 - (x - xc) ** 2, 0))

    if found.crack_tip:  # the whole arc goes on past the crack
        head = int(abs(x[1] - found.crack_tip[0]) < abs(x[0] - found.crack_tip[0]))
        along = np.linspace(x[head], xc + (2 * head - 1) * radius, 2001)
        out = next((k for k in range(1, 2001) if depth(along[k]) < 0), 0)
        x[head] = optimize.brentq(depth, *along[out - 1 : out + 1]) if out else along[-1]
    chord = np.hypot(np.diff(x), np.diff(np.interp(x, *ground.T)))[0]
    half = np.arcsin(min(chord / (2 * radius), 1))
    # It may lie on a limit, where rounding decides whether it counts.
    nudges = [(1e-7 * i, 1e-7 * j, 1e-6 * k) for i, j, k in np.ndindex(3, 3, 3)]
    circles = np.array([*x, half]) + (np.array(nudges) - (1e-7, 1e-7, 1e-6)) * (chord, chord, 1)
    return circles[BruteForce(section).factors(circles, 20_000).argmin()]


def question(seed):
    return ordinary_sections.question(seed, our_circle)


def factor_of_safety(asked):
    return Finding(float(CircularSlip(**asked.section).factor_of_safety()), 0.99, 1.01)


def _widened(asked, value, low, high, doubtful):
    shift = OF_BRUTE_FORCE / asked.elasticity / SDLOG
    ends = stats.norm.cdf(stats.norm.ppf([low, high]) + np.array([-shift, shift]))
    return Finding(value, *ends, doubtful)


def probability(asked, pf, method, **options):
    """The value is the true Pf, and the ends are those that the result states."""
    other, value = asked.other_strength
    margins = {asked.variable: asked.margin(pf, SDLOG), other: pg.margins.Constant(value)}
    model = pg.JointDistribution(margins)
    options |= {"mc": {"n": 10_000}, "importance": {"n": 4000}, "subset": {"n": 4000}}.get(
        method, {}
    )
    slope = CircularSlip(**asked.open_section())
    found = pg.failure_probability(slope, model, method, level=LEVEL, rng=1, **options)
    ends = found.interval or (found.pf - (found.error or 0), found.pf + (found.error or 0))
    return _widened(asked, pf, *ends, found.doubtful)


def in_a_vast_field(asked, pf):
    return probability(asked, pf, "auto", fluctuation=(1e6, 1e6), n=2000)


def _tests(asked, pf):
    name, value = asked.other_strength
    values = asked.margin(pf, SDLOG).ppf((np.arange(15) + 0.5) / 15)
    return {asked.variable: values, name: np.full(15, value)}


_OPTIONS = {"margins": "lognormal", "draws": 200, "explain": False, "rng": 1}


def _share_below(posterior, variable):
    """The chance of a strength below a value, from each drawn model's own cdf."""
    cdfs = [model.margins[variable].cdf for model in posterior]
    return lambda value: posterior.weights @ [cdf(value) for cdf in cdfs]


def assessment(asked, pf):
    found = pg.assess(_tests(asked, pf), CircularSlip(**asked.open_section()), **_OPTIONS)
    exact, stated = _share_below(found.posterior, asked.variable)(asked.root), found.predictive_pf
    return _widened(asked, exact, stated, stated, found.doubtful)


def design(asked, pf):
    """The earthquake for a lower beta. At the strength with that beta, FS must then be 1."""
    tests, target = _tests(asked, pf), -stats.norm.ppf(3 * pf + 0.01)
    slope, name = CircularSlip(**asked.open_section()), "seismic_coefficient"
    start = slope.inputs[name]
    found = pg.design(tests, slope, name, target, between=(start, start + 0.3), **_OPTIONS)
    below = _share_below(found.assessment.posterior, asked.variable)
    needed = optimize.brentq(
        lambda value: below(value) - stats.norm.sf(target), asked.root / 2, asked.root * 2
    )
    built = ordinary_sections.scaled(
        asked.section, needed / asked.root, [asked.strength], asked.layer
    )
    built[name] = found.value
    factor = BruteForce(built).least(our_circle(built)).fs
    # Where a slip that does not depend on this strength takes over, beta jumps past its target.
    jumps = found.assessment.predictive_beta > target + 0.02
    return Finding(factor, 0.997, np.inf if jumps else 1.003, found.assessment.doubtful)


def on_its_circle(problem):
    """Pf and the lognormal beta of a published problem, on the circle that governs at the means."""
    slope = Slope(**problem.section)
    slope = replace(slope, surfaces=slope.critical_surface(), min_depth=None)
    rng = np.random.default_rng(1)
    fs = slope.factor_of_safety(
        **{v.name: rng.normal(v.mean, v.sd, 200_000) for v in problem.variables}
    )
    spread = np.log1p((fs.std() / fs.mean()) ** 2)
    return np.mean(fs < 1), (np.log(fs.mean()) - spread / 2) / np.sqrt(spread)


PATHS = {
    **{name: lambda asked, pf, name=name: probability(asked, pf, name) for name in METHODS},
    "field": in_a_vast_field,
    "assess": assessment,
    "design": design,
}
