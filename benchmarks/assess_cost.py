"""How the cost of an assessment grows with the tests: python benchmarks/assess_cost.py"""

import time

import pycopgeo as pg

if __name__ == "__main__":
    truth = pg.fit(pg.datasets.load("example")).model
    slope = pg.structures.InfiniteSlope(height=5, angle=33, unit_weight=18)
    for n in (6, 60, 600, 6000):
        tests, start = truth.rvs(n, rng=1), time.process_time()
        result = pg.assess(tests, slope, rng=1)
        seconds = time.process_time() - start
        print(f"{n:5} tests: {seconds:5.1f} s, {result.effective_draws:.0f} effective draws")
