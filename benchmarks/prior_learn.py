"""Learn prior="soils" from measured soils, and write its fitted numbers into the package.

    python benchmarks/prior_learn.py SITES [--check]

SITES is a folder of AGS files; the published soils come from `pycopgeo.datasets`. With --check it
writes nothing, and exits 1 if the committed prior differs from what it learns.
"""

import argparse
import sys
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import pycopgeo as pg

COMMITTED = Path(__file__).parents[1] / "pycopgeo" / "assessment" / "priors" / "soils.json"
REPEATED = "mk_watarase"  # mk_soil1 again
LEAST_TESTS = 4
# A stratum with more than this share of a file's tests is the whole file again.
MOST_OF_A_FILE = 0.8
CREDIT = (
    "Learned from {soils} published soils, compiled by Xing Zheng Wu in the R package GeoRiskR, "
    "and from {files} site investigations, whole and by stratum. The latter are submissions to the "
    "British Geological Survey. Contains data supplied by Natural Environment Research Council. "
    "Contains public sector information licensed under the Open Government Licence v3.0."
)


class Table(NamedTuple):
    """`site` is a publication or a file. `kind` is "published", "file" or "stratum"."""

    site: str
    kind: str
    name: str
    tests: pd.DataFrame


def published_soils() -> Iterator[Table]:
    for entry in pg.datasets.catalogue().itertuples():
        if entry.material == "soil" and not entry.simulated and entry.key != REPEATED:
            author = entry.key.partition("_")[0]
            yield Table(author, "published", entry.key, pg.datasets.load(entry.key))


def investigations(folder: Path) -> Iterator[Table]:
    """A user's table may be a whole file or one stratum, so the prior learns from both."""
    for path in sorted(folder.glob("*.ags")):
        with warnings.catch_warnings(action="ignore"):
            tests = pg.read(path, by="stratum")
        if len(tests) >= LEAST_TESTS:
            yield Table(path.stem, "file", path.stem, tests[["c", "phi"]])
        for stratum, part in tests.groupby("group"):
            if LEAST_TESTS <= len(part) <= MOST_OF_A_FILE * len(tests):
                yield Table(path.stem, "stratum", f"{path.stem} {stratum}", part[["c", "phi"]])


def measured_tables(folder: Path) -> list[Table]:
    found = list(investigations(folder))
    if not found:
        sys.exit(f"{folder} holds no AGS file with {LEAST_TESTS} tests.")
    return [*published_soils(), *found]


def learned(tables: Iterable[Table]) -> pg.Prior:
    tables = list(tables)
    kinds = [table.kind for table in tables]
    credit = CREDIT.format(soils=kinds.count("published"), files=kinds.count("file"))
    return pg.Prior.from_sites({table.name: table.tests for table in tables}, description=credit)


def rounded(prior: pg.Prior) -> pg.Prior:
    spec = prior.to_dict()
    spec["scatter"] = {key: np.round(value, 4).tolist() for key, value in spec["scatter"].items()}
    for shares in spec["families"].values():
        shares.update({name: round(share, 3) for name, share in shares.items()})
    return pg.Prior.from_dict(spec)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", type=Path)
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    tables = measured_tables(arguments.sites)
    prior = rounded(learned(tables))
    print(f"{len(tables)} tables from {len({table.site for table in tables})} sites\n{prior}")
    if arguments.check:
        return int(prior != pg.Prior.load("soils"))
    prior.save(COMMITTED)
    return 0


if __name__ == "__main__":
    sys.exit(main())
