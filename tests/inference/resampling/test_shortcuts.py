"""What makes resampling quick changes none of its results."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import optimize

import pycopgeo as pg
from pycopgeo._numerics.solvers import maximise
from pycopgeo._numerics.special import quiet
from pycopgeo._support.chunks import SLAB, run_chunks, slabs
from pycopgeo.copulas import Clayton, Frank, Gaussian
from pycopgeo.inference.data._ranks import doubled_ranks
from pycopgeo.inference.fitting._copula_likelihood import Observed
from pycopgeo.inference.fitting._copula_search import maximum
from pycopgeo.inference.resampling._rank_table import RankTable
from pycopgeo.inference.resampling._selection import best_of

SEVERAL = ["gaussian", "t", "clayton", "gumbel270", "plackett", "independence"]


def ranks_of(copula, rows, tests):
    draws = copula.rvs(rows * tests, rng=1).T.reshape(2, rows, tests)
    return list(map(doubled_ranks, draws))


@pytest.mark.parametrize("candidates", ["tang2015", SEVERAL])
@pytest.mark.parametrize(("tau", "tests"), [(-0.45, 23), (0.03, 30), (-0.8, 16), (0.3, 12)])
def test_the_table_of_ranks_counts_the_wins_that_a_search_does(tau, tests, candidates, monkeypatch):
    data = Frank.from_tau(tau).rvs(tests, rng=4).round(2)  # with ties
    answers, winners = [], RankTable.winners

    def watched(*arguments):
        answers.append(winners(*arguments))
        return answers[-1]

    monkeypatch.setattr(RankTable, "winners", watched)
    by_table = pg.bootstrap_selection(data, 1500, rng=1, candidates=candidates)
    assert np.mean(np.concatenate(answers) >= 0) > 0.5
    monkeypatch.setattr(RankTable, "if_faster", lambda *_: None)
    assert by_table.wins == pg.bootstrap_selection(data, 1500, rng=1, candidates=candidates).wins


@quiet
def test_the_table_is_unsure_of_a_tie_and_of_a_maximum_beyond_its_range():
    near, far = ranks_of(Frank(4), 50, 60), ranks_of(Frank(-20), 5, 60)
    fitted = Frank(4), Gaussian(0.55)
    expected, _ = best_of(fitted, Observed.of_ranks(near), penalty=1)
    assert RankTable(fitted, 60).winners(*near).tolist() == expected.tolist()
    assert set(RankTable(fitted, 60).winners(*np.concatenate([far, near], axis=1))[:5]) == {-1}
    assert set(RankTable((Frank(4), Frank(4.1)), 60).winners(*near)) == {-1}


@quiet
def test_samples_fitted_in_slabs_have_their_own_maxima():
    ranks = ranks_of(Clayton(2), 600, 40)
    s, heights = maximum(Clayton.template(), Observed.of_ranks(ranks))
    for row in (0, 199, 200, 401, 599):
        u = np.transpose([each[row] for each in ranks]) / 82
        best = optimize.minimize_scalar(
            lambda theta, u=u: -Clayton(theta).logpdf(u).sum(), bounds=(0.1, 9)
        )
        assert (np.expm1(s[row]), heights[row]) == pytest.approx((best.x, -best.fun), rel=1e-5)


@pytest.mark.parametrize("start", [-9.0, -0.3, 0.4, 6.0])
@pytest.mark.parametrize("high", [7.0, 0.5])
def test_one_problem_takes_the_steps_that_it_takes_among_many(start, high):
    def f(x, rows):
        return np.exp(-((x - 1) ** 2) / 30) - np.log1p((x - 1) ** 2)

    alone, among = (maximise(f, np.full(k, min(start, high)), -10, high) for k in (1, 2))
    assert alone[0] == pytest.approx([min(1, high)], abs=1e-7)
    assert np.ravel(alone) == pytest.approx(np.array(among)[:, 0], abs=1e-12)


@pytest.mark.parametrize(("rows", "width"), [(0, 5), (1, 10**5), (400, 55), (7, 3000)])
def test_slabs_hold_every_row_once(rows, width):
    parts = [range(rows)[part] for part in slabs(rows, width)]
    assert [row for part in parts for row in part] == list(range(rows))
    assert all(len(part) * width <= max(SLAB, width) for part in parts)


def test_bundled_chunks_take_fewer_tasks_for_the_same_results():
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            return super().submit(*arguments)

    def run(**options):
        chunks = run_chunks(lambda n, rng: (n, rng.random()), 3003, 10, label="", rng=1, **options)
        return list(chunks)

    with Counting(2) as executor:
        assert run(executor=executor, bundled=True) == run()
    assert executor.tasks < 301 / 3
