"""How often `screen` warns of one soil, and how often it finds what was planted.

    python benchmarks/screening.py [--repeats 300] [--sites FOLDER]

The truths are those of interval_coverage.py, and four that are more awkward. Each test gets a depth
at random. With PYCOPGEO_DATA set, the measured datasets are screened too, and with --sites every
AGS file in that folder. Exits 1 if the truths of one soil raise a warning in over 6% of samples.
"""

import argparse
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from interval_coverage import TRUTHS, Truth, single

import pycopgeo as pg
from pycopgeo.copulas import Clayton, Gaussian
from pycopgeo.margins import CutAtZero, Gamma, LogNormal, Normal

SIZES = (6, 10, 15, 30, 60, 200)
TWO_SOILS = next(truth for truth in TRUTHS.values() if len(truth[0]) > 1)
ONE_SOIL = [truth for truth in TRUTHS.values() if len(truth[0]) == 1]
PHI = Normal(30, 3)
AWKWARD: dict[str, Truth] = {
    "c lognormal with a COV of 1": single(LogNormal.from_moments(10, cov=1), PHI, Gaussian(-0.6)),
    "Clayton 270 with tau -0.6": single(
        Gamma.from_moments(20, cov=0.5), PHI, Clayton.from_tau(-0.6, rotation=270)
    ),
    "rounded to 5 kPa and 2 degrees": (
        single(Gamma.from_moments(10, cov=0.5), PHI, Gaussian(-0.6))[0],
        lambda tests: (tests / [5, 2]).round() * [5, 2],
    ),
    "35% zeros, whole numbers": (single(CutAtZero(Normal(3, 8)), PHI, Gaussian(-0.6))[0], np.round),
    "c = 0 throughout": (ONE_SOIL[3][0], lambda tests: tests.assign(c=0.0)),
}

# Changes (c, phi) in place, given the depths. The first truth has phi = 28 +- 2.8, c = 20 +- 6.
Plant = Callable[[np.ndarray, np.ndarray], None]


def one_test(c: float | None, phi: float | None) -> Plant:
    def plant(x: np.ndarray, depths: np.ndarray) -> None:
        x[0] = x[0, 0] if c is None else c, x[0, 1] if phi is None else phi

    return plant


def rising_phi(x: np.ndarray, depths: np.ndarray) -> None:
    x[:, 1] += 2 * 2.8 * (depths - 5.5) / 9


PLANTED: dict[str, tuple[Plant, str]] = {
    "one c ten times the mean": (one_test(200, None), "outlier"),
    "one phi 5 sd low": (one_test(None, 14), "outlier"),
    "one test 3 sd low in both": (one_test(8, 19.6), "outlier"),
    "phi rises by 2 sd over the depths": (rising_phi, "trend"),
}


def samples(truth: Truth, n: int, repeats: int, rng: np.random.Generator) -> np.ndarray:
    parts, change = truth
    counts = rng.multinomial(n * repeats, [share for share, _ in parts])
    drawn = [model.rvs(int(count), rng) for count, (_, model) in zip(counts, parts, strict=True)]
    return rng.permutation(change(pd.concat(drawn)).to_numpy()).reshape(repeats, n, 2)


def findings(tests: pd.DataFrame) -> dict[str, bool]:
    found = pg.inference.screen(tests)
    kinds = {"mixture": found.mixture, "outlier": found.outliers, "trend": found.trend}
    return {kind: bool(each) for kind, each in kinds.items()} | {"any": bool(found.notes)}


def rates(
    truth: Truth, n: int, repeats: int, rng: np.random.Generator, plant: Plant | None = None
) -> pd.Series:
    rows = []
    for x in samples(truth, n, repeats, rng):
        depths = rng.uniform(1, 10, n).round(1)
        if plant:
            plant(x, depths)
        tests = pd.DataFrame(x, columns=["c", "phi"])
        places = {"line": list(range(n)), "hole": [""] * n, "depth": depths.tolist()}
        tests.attrs["places"] = {"counted_by": "line", **places, **tests.to_dict("list")}
        with suppress(pg.InputError):  # rounding can leave nothing that varies
            rows.append(findings(tests))
    return pd.DataFrame(rows).mean()


def real_tables(sites: Path | None) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for key in pg.datasets.catalogue().key:
        with suppress(pg.InputError):
            if not (tests := pg.datasets.load(key)).attrs["simulated"]:
                yield "datasets", key, tests
    for path in sorted(sites.glob("*.ags")) if sites else ():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pg.io.RowsLeftOut)
            yield "whole AGS files", path.name, pg.read(path)
            with suppress(pg.InputError):
                for name, tests in pg.read(path, by="stratum").groupby("group"):
                    yield "their strata", f"{path.name}, {name}", tests.drop(columns="group")


def show(title: str, table: dict[object, pd.Series]) -> None:
    print(f"\n{title}, in %\n{(100 * pd.DataFrame(table).T).round(1).to_string()}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--repeats", type=int, default=300)
    parser.add_argument("--sites", type=Path)
    options, rng = parser.parse_args(), np.random.default_rng(16)
    repeats = options.repeats
    each = {n: pd.DataFrame([rates(t, n, repeats, rng) for t in ONE_SOIL]) for n in SIZES}
    false = {
        n: pd.concat([t.mean(), t[["any"]].max().add_prefix("worst ")]) for n, t in each.items()
    }
    show("False alarms, over the truths of one soil", false)
    awkward = {
        name: pd.Series({n: rates(truth, n, repeats, rng)["any"] for n in SIZES[1:]})
        for name, truth in AWKWARD.items()
    }
    show("False alarms of any kind, by n", awkward)
    power = {
        "two soils": pd.Series({n: rates(TWO_SOILS, n, repeats, rng)["any"] for n in SIZES[2:5]})
    }
    for name, (plant, kind) in PLANTED.items():
        found = {n: rates(ONE_SOIL[0], n, repeats, rng, plant)[kind] for n in SIZES[2:5]}
        power[name] = pd.Series(found)
    show("Found, by n", power)
    real = pd.DataFrame(
        {"source": source, "name": name, "tables": 1, **findings(tests)}
        for source, name, tests in real_tables(options.sites)
        if len(tests) >= 5
    )
    if len(real):
        print(
            f"\nReal tables of 5 tests or more\n{real.drop(columns='name').groupby('source').sum()}"
        )
        print("Flagged:", "; ".join(real.name[real["any"]]))
    return int(np.mean([row["any"] for row in false.values()]) > 0.06)


if __name__ == "__main__":
    sys.exit(main())
