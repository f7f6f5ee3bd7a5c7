"""How often cuts that were designed from a simulated site's tests fail, and the degrees given up.

    python benchmarks/design_sites.py [--truths 4] [--count 6] [--sizes 5 10 20] [--hard]

Each truth is generated from the seed `--truths`. Its strengths are a field whose scales are twice,
once or half those of clay. A site has two three-stage tests in each of its holes. Its 8 m cut
is designed with a clay's field, `test_error` and `prior="strata"`. Exits 1 if in any cell the
designs' mean true Pf is over 1.5 times the target. `--hard` takes instead two truths whose c and
phi are often both very low.

A few lucky sites make most of that mean. So each cell's sites are picked from thousands by their
foreseen Pf, and weighted for that. Their designs share one field index at each of some angles,
and a few are made again by `pg.design`, to show that nothing is lost.
"""

import argparse
import sys
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd
from scipy import interpolate, special

import pycopgeo as pg
from pycopgeo._numerics import tails
from pycopgeo.assessment import Options, Study
from pycopgeo.assessment.studies import design_of
from pycopgeo.copulas import Clayton, Frank, Gaussian, Gumbel, No16, StudentT
from pycopgeo.margins import Gamma, LogNormal, Normal, TruncatedNormal, Weibull

TARGETS, GREATEST_RATIO = (3.0, 3.8), 1.5
CLAY = np.array([24, 2.5])
STRESSES, IN_A_HOLE, BETWEEN_HOLES, DEPTHS = np.array([50.0, 100, 200]), 2, 30, (1, 10)
ANGLES = np.arange(8, 61, 4)
POOL, ROUND, COMPARED = 4000, 12, 2
RECOMMENDED = {"prior": "strata", "test_error": "auto", "zeros": "cut", "fluctuation": "clay"}


def cut(angle: float) -> pg.structures.Slope:
    return pg.structures.Slope.simple(8, angle, 19, base=-4, ru=0.15, min_depth=1.5)


def as_read(
    normal: np.ndarray, shear: np.ndarray, depths: np.ndarray | None = None
) -> pd.DataFrame:
    """A row of shear stresses for each test. A negative intercept gives a line through 0."""
    slope, c = np.polyfit(normal, shear.T, 1)
    slope = np.where(c < 0, shear @ normal / (normal @ normal), slope)
    tests = pd.DataFrame({"c": np.maximum(c, 0), "phi": np.degrees(np.arctan(slope))})
    stages = [
        {"form": "sigma-tau", "x": normal.tolist(), "y": y, "far": False} for y in shear.tolist()
    ]
    tests.attrs["places"] = {**tests.to_dict("list"), "stages": stages, "counted_by": "row"}
    if depths is not None:
        holes = [f"BH{k // IN_A_HOLE}" for k in range(len(depths))]
        tests.attrs["places"] |= {"hole": holes, "depth": depths.tolist()}
    return tests


def by_full_search(result: pg.reliability.Reliability) -> float:
    """Beta, less what the full search took from it, by which the interval's upper end was moved."""
    low, high = result.interval
    if not low or (unmoved := result.pf**2 / low) >= 1:
        return result.beta
    return result.beta - max(special.ndtri(high) - special.ndtri(unmoved), 0)


@dataclass(frozen=True, eq=False)
class Truth:
    model: pg.JointDistribution
    scales: float  # over those of clay
    error: float  # the sd of a stage, in kPa

    @classmethod
    def generated(cls, seed: int, number: int) -> "Truth":
        rng, turn = np.random.default_rng([seed, number]), seed + number
        c = (LogNormal, Gamma, Weibull, TruncatedNormal)[turn % 4]
        phi = (Normal, Weibull, LogNormal)[(turn + number // 3) % 3]
        tau, copula = (
            rng.uniform(-0.6, -0.05),
            (Gaussian, Frank, Clayton, StudentT, Gumbel)[turn % 5],
        )
        rotation = {"rotation": int(rng.choice([90, 270]))} if copula in (Clayton, Gumbel) else {}
        margins = {
            "c": c.from_moments(rng.uniform(5, 16), cov=rng.uniform(0.3, 0.7)),
            "phi": phi.from_moments(rng.uniform(25, 35), rng.uniform(1.5, 4.5)),
        }
        model = pg.JointDistribution(margins, copula.from_tau(tau, **rotation))
        return cls(model, (2, 1, 0.5)[number % 3], rng.uniform(1, 4))

    @classmethod
    def hard(cls, phi: type[pg.margins.Margin], copula: pg.copulas.Copula) -> "Truth":
        """With the scatter of a typical real stratum, and little averaging."""
        margins = {"c": Gamma.from_moments(10, cov=0.65), "phi": phi.from_moments(29, 3)}
        return cls(pg.JointDistribution(margins, copula), 2, 2)

    def __str__(self) -> str:
        parts = (
            f"{margin.family} {'{:.1f} ± {:.1f}'.format(*margin.moments())}"
            for margin in self.model.margins.values()
        )
        copula = self.model.copula
        return f"{', '.join(parts)}, {copula.name} {copula.pair_tau():.2f}, × {self.scales:g}"

    def sites(self, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The shear stresses, of shape (site, test, stage), and the tests' depths."""
        across, down = BETWEEN_HOLES * (np.arange(n) // IN_A_HOLE), rng.uniform(*DEPTHS, (POOL, n))
        scales = self.scales * CLAY
        lags = (
            abs(across - across[:, None]) / scales[0]
            + abs(down[:, None] - down[..., None]) / scales[1]
        )
        z = np.linalg.cholesky(np.exp(-2 * lags)) @ rng.standard_normal((2, POOL, n, 1))
        u = self.model.copula.inverse_rosenblatt_tails([tails.from_z(each.ravel()) for each in z])
        c, phi = (
            m.ppf_tails(p).reshape(POOL, n, 1)
            for m, p in zip(self.model.margins.values(), u, strict=True)
        )
        errors = rng.normal(0, self.error, (POOL, n, 3))
        return c + STRESSES * np.tan(np.radians(phi)) + errors, down

    @cached_property
    def beta(self) -> interpolate.interp1d:
        """At any angle, from simulations of the field on the way down from where it fails."""
        found, angle = {}, self.model.margins["phi"].ppf(0.5) + 6
        while not found or max(found.values()) < 5.5 or min(found.values()) > 2.3:
            field = {"fluctuation": tuple(self.scales * CLAY), "n": 3000, "rng": 1}
            found[angle] = by_full_search(pg.failure_probability(cut(angle), self.model, **field))
            angle = max(found) + 4 if min(found.values()) > 2.3 else min(found) - 3.5
        return interpolate.interp1d(list(found), list(found.values()), fill_value="extrapolate")

    def angle_for(self, target: float) -> float:
        return float(np.interp(-target, -self.beta.y, self.beta.x))


@cache
def index_at(truth: Truth, n: int, angle: float) -> object:
    """The product's own, as calibrated for an ordinary site of this truth with n tests."""
    shear = truth.sites(n, np.random.default_rng(0))[0]
    ordinary = shear[np.argmin(np.sum(features(shear) ** 2, axis=1))]
    study = Study.of(as_read(STRESSES, ordinary), cut(angle), Options(**RECOMMENDED, rng=1))
    return study.outcome(study.problem).estimator


def designs(truth: Truth, tests: pd.DataFrame) -> np.ndarray:
    """The angle for each target."""
    study = Study.of(tests, cut(25), Options(**RECOMMENDED, rng=1))
    if len(study.problem.inputs.names) == 1:  # every c is 0
        return np.array([design_of(study, "angle", target).value for target in TARGETS])

    def beta(posterior: pg.assessment.Posterior, rung: int, rough: bool = False) -> float:
        index = index_at(truth, len(tests), ANGLES[rung])
        pf = (index.rough_pf if rough else index.pf)(posterior._models)
        return -special.ndtri(posterior.weights @ pf)

    rung = int(np.clip(np.searchsorted(ANGLES, tests["phi"].mean() - 8), 1, ANGLES.size - 2))
    step = round((beta(study.sample.posterior, rung, rough=True) - TARGETS[-1]) / 0.8)
    rung = int(np.clip(rung + step, 0, ANGLES.size - 2))
    posterior = study.sample.posterior_for(
        index_at(truth, len(tests), ANGLES[rung]).rough_pf, np.random.default_rng(1)
    )
    found = {k: beta(posterior, k) for k in (rung, rung + 1)}
    while max(found.values()) < TARGETS[-1] - 0.1 and (k := min(found) - 1) >= 0:
        found[k] = beta(posterior, k)
    while min(found.values()) > TARGETS[0] + 0.2 and (k := max(found) + 1) < ANGLES.size:
        found[k] = beta(posterior, k)
    line = interpolate.interp1d(list(found.values()), ANGLES[list(found)], fill_value="extrapolate")
    return line(TARGETS).clip(ANGLES[0] / 2, ANGLES[-1])


def by_1_1_0(tests: pd.DataFrame) -> list[float]:
    """Its recommended call: circles, one strength throughout, and its prior."""
    slope = pg.structures.CircularSlip.simple(8, 20, 19, base=-4, ru=0.15)
    options = {"prior": "soils", "zeros": "cut", "draws": 400, "explain": False, "rng": 1}
    return [pg.design(tests, slope, "angle", b, code=None, **options).value for b in TARGETS]


def features(shear: np.ndarray) -> np.ndarray:
    """What a design mostly depends on."""
    slope, c = np.polyfit(STRESSES, shear.reshape(-1, 3).T, 1).reshape(2, *shear.shape[:2])
    low = np.maximum(c, 0) + 25 * slope
    found = np.array([low.mean(axis=1), slope.mean(axis=1), low.std(axis=1), slope.std(axis=1)]).T
    return np.column_stack([np.ones(len(shear)), (found - found.mean(axis=0)) / found.std(axis=0)])


def cell(truth: Truth, n: int, asked: argparse.Namespace) -> dict[str, object]:
    rng = np.random.default_rng([asked.truths, n])
    shear, depths = truth.sites(n, rng)
    x, chances, picks, angles = features(shear), [np.full(POOL, 1 / POOL)], [], []
    while True:
        picks += list(new := rng.choice(POOL, ROUND, p=chances[-1]))
        angles += [designs(truth, as_read(STRESSES, shear[k], depths[k])) for k in new]
        if len(picks) >= asked.sites:
            break
        known = x[picks]
        foreseen = x @ np.linalg.solve(known.T @ known + np.diag([0, 1, 1, 1, 1]), known.T @ angles)
        pf = special.ndtr(-truth.beta(foreseen)) ** 0.8
        chances.append((pf / pf.sum(axis=0)).mean(axis=1))
    weights = 1 / (POOL * np.mean(chances, axis=0)[picks])
    ratios = weights[:, None] * special.ndtr(-truth.beta(angles)) / special.ndtr(-np.array(TARGETS))
    known = np.array(list(map(truth.angle_for, TARGETS)))
    old = np.array([by_1_1_0(as_read(STRESSES, shear[k])) for k in picks[: asked.compared]])
    row: dict[str, object] = {"truth": str(truth), "n": n}
    for k, target in enumerate(TARGETS):
        row[f"ratio {target}"] = ratios[:, k].mean()
        row[f"± {target}"] = ratios[:, k].std() / np.sqrt(len(picks))
        row[f"true angle {target}"] = known[k]
        row[f"given up {target}"] = known[k] - np.median(np.array(angles)[:ROUND, k])
        if asked.compared:  # on the same sites
            row[f"by ours {target}"] = known[k] - np.array(angles)[: len(old), k].mean()
            row[f"by 1.1.0 {target}"] = known[k] - old[:, k].mean()
    if asked.compared:
        options = {**RECOMMENDED, "explain": False, "rng": 1}
        last = as_read(STRESSES, shear[picks[-1]], depths[picks[-1]])
        whole = pg.design(last, cut(25), "angle", 3.8, code=None, **options)
        row["pg.design less ours"] = whole.value - angles[-1][-1]
    return row


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--truths", type=int, default=4, help="1 to 3 were used for tuning")
    parser.add_argument("--count", type=int, default=6)
    parser.add_argument("--sizes", type=int, nargs="+", default=(5, 10, 20))
    parser.add_argument("--sites", type=int, default=36)
    parser.add_argument("--hard", action="store_true")
    parser.add_argument("--compared", type=int, default=COMPARED, help="sites designed as by 1.1.0")
    asked, rows = parser.parse_args(), []
    truths = [Truth.generated(asked.truths, number) for number in range(asked.count)]
    if asked.hard:
        truths = [
            Truth.hard(Weibull, StudentT.from_tau(-0.2)),
            Truth.hard(Normal, No16.from_tau(-0.2)),
        ]
    for truth in truths:
        for n in asked.sizes:
            rows.append(cell(truth, n, asked))
            print(
                pd.DataFrame(rows[-1:]).round(2).to_csv(index=False, header=len(rows) == 1),
                end="",
                flush=True,
            )
    table = pd.DataFrame(rows)
    print(table.groupby("n").mean(numeric_only=True).round(2).to_string())
    return int((table.filter(like="ratio") > GREATEST_RATIO).any(axis=None))


if __name__ == "__main__":
    sys.exit(main())
