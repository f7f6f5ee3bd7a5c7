"""Generated sections, each held to a brute-force search and to its exact Pf.

    python benchmarks/slope_net.py [--first 2000] [--count 1000] [--workers 2] [--every-path]

Every section gives its FS and its Pf by integration, and then takes one further path in turn, or
all of them. The true Pf is 0.05 or 0.002. Exits 1 if an FS is over 1% above the brute force's, or
if more results lie outside their stated error than 99.9% intervals would leave by chance.
"""

import argparse
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from scipy import stats

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "oracles"))
import every_path

# An assessment and a design take many times as long as the others.
TURNS = [*["mc", "importance", "subset", "form", "sorm", "field"] * 3, "assess", "assess", "design"]


def findings(seed: int, every: bool) -> dict[str, every_path.Finding]:
    asked, pf = every_path.question(seed), 0.05 if seed // 8 % 2 else 0.002
    found = {"FS": every_path.factor_of_safety(asked)}
    for name in every_path.PATHS if every else ["integration", TURNS[seed % len(TURNS)]]:
        found[name] = every_path.PATHS[name](asked, pf)
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"--first": 2000, "--count": 1000, "--workers": 2}.items():
        parser.add_argument(name, type=int, default=default)
    parser.add_argument("--every-path", action="store_true")
    asked = parser.parse_args()
    seeds, by_path = range(asked.first, asked.first + asked.count), defaultdict(list)
    with ProcessPoolExecutor(asked.workers) as pool:
        results = pool.map(partial(findings, every=asked.every_path), seeds)
        for seed, found in zip(seeds, results, strict=True):
            for name, finding in found.items():
                by_path[name].append(finding)
                if finding.doubtful or not finding.is_right:
                    print(f"section {seed}, {name}: {finding}", flush=True)
    factors = [finding.value for finding in by_path["FS"]]
    print(f"FS over the brute force's: {min(factors):.4f} to {max(factors):.4f}")
    print("| path | sections | outside its stated error | doubtful |")
    wrong = {name: sum(not each.is_right for each in found) for name, found in by_path.items()}
    for name, found in by_path.items():
        print(f"| {name} | {len(found)} | {wrong[name]} | {sum(each.doubtful for each in found)} |")
    by_chance = stats.poisson.ppf(0.99, (1 - every_path.LEVEL) * sum(map(len, by_path.values())))
    return int(max(factors) > 1.01 or sum(wrong.values()) > by_chance)


if __name__ == "__main__":
    sys.exit(main())
