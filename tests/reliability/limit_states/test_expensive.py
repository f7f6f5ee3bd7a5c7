"""Limit states that take one point a call: executors, Dask and checkpoints."""

import math
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pycopgeo as pg
from pycopgeo import failure_probability
from pycopgeo.reliability import LimitState, dask_executor


def scalar(a, b):
    return 2.5 - (a + math.sinh(b) / 2) if a > -9 else 1.0


def test_a_function_declared_to_take_one_point_is_called_sparingly(standard):
    exact = failure_probability(lambda a, b: 2.5 - a - np.sinh(b) / 2, standard("ab")).pf
    result = failure_probability(LimitState(scalar, vectorized=False), standard("ab"), rng=1)
    assert result.interval[0] < exact < result.interval[1]
    assert (result.method, result.calls < 1100) == ("importance", True)
    assert failure_probability(scalar, standard("ab"), "integration").pf == pytest.approx(
        exact, rel=1e-6
    )


def test_a_function_that_only_seems_to_take_arrays_is_called_point_by_point(standard):
    result = failure_probability(lambda a, b: a + np.min([b, b + 1]) + 3, standard("ab"), "form")
    assert result.beta == pytest.approx(3 / math.sqrt(2), abs=1e-5)


@pytest.mark.parametrize("threads", [0, 3])
@pytest.mark.parametrize("method", ["mc", "importance", "sorm"])
@pytest.mark.long
def test_an_interrupted_run_resumes_and_repeats_no_finished_call(
    standard, tmp_path, method, threads
):
    finished, allowance = [], [12]

    def g(a, b):
        value = scalar(a, b)
        if len(finished) >= allowance[0]:
            raise RuntimeError("power cut")
        finished.append((a, b))
        return value

    def run():
        options = {"n": 200, "checkpoint": tmp_path / "calls.jsonl"}
        with ThreadPoolExecutor(threads or 1) as pool:
            return failure_probability(
                g, standard("ab"), method, executor=pool if threads else None, **options
            )

    with pytest.raises(RuntimeError, match="power cut"):
        run()
    with (tmp_path / "calls.jsonl").open("a") as file:
        file.write('["half a li')
    allowance[0] = math.inf
    resumed = run()
    assert len(finished) == len(set(finished)) > 12
    assert resumed.pf == failure_probability(scalar, standard("ab"), method, n=200, rng=0).pf
    allowance[0] = 0
    assert run().to_dict() == resumed.to_dict()


def test_a_checkpoint_of_another_case_is_refused_and_left_as_it_is(standard, slope, tang, tmp_path):
    def with_load(load):
        return lambda a, b: scalar(a, b) - load

    path = tmp_path / "calls.jsonl"
    failure_probability(with_load(0.1), standard("ab"), "mc", n=20, checkpoint=path)
    before = path.read_bytes()
    for limit, model, seed in [
        (with_load(0.2), standard("ab"), None),
        (with_load(0.1), standard("ba"), None),
        (with_load(0.1), standard("ab"), 5),
        (slope, pg.JointDistribution(tang()), None),
    ]:
        with pytest.raises(pg.InputError, match="another case"):
            failure_probability(limit, model, "mc", n=20, rng=seed, checkpoint=path)
    assert path.read_bytes() == before
    path.write_text("c,phi\n1,2\n")
    with pytest.raises(pg.InputError, match="not a pycopgeo checkpoint"):
        failure_probability(scalar, standard("ab"), checkpoint=path)


@pytest.mark.parametrize("method", ["mc", "integration"])
def test_a_checkpoint_serves_structures_too(slope, tang, tmp_path, method):
    model, path = pg.JointDistribution(tang()), tmp_path / "calls.jsonl"
    runs = [
        failure_probability(slope, model, method, n=200_000, rng=1, checkpoint=p)
        for p in (None, path, path)
    ]
    assert runs[0].to_dict() == runs[1].to_dict() == runs[2].to_dict()


@pytest.mark.long
def test_dask_gives_the_serial_result_even_when_a_worker_dies(standard, tmp_path):
    def fragile(a, b, marker):
        if marker and a > 1.5:
            try:
                os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
            except FileExistsError:
                pass
            else:
                os._exit(1)
        return 2.5 - a - b / 2

    def run(marker, **options):
        limit = LimitState(fragile, vectorized=False, inputs={"marker": marker})
        return failure_probability(limit, standard("ab"), "mc", n=200, rng=1, **options).to_dict()

    with dask_executor(workers=2) as executor:
        spread = run(str(tmp_path / "died"), executor=executor, checkpoint=tmp_path / "calls.jsonl")
    assert (tmp_path / "died").exists()
    assert spread == run("")


def test_a_local_clusters_workers_keep_their_memory_and_are_not_profiled(monkeypatch):
    # A cluster that another test started has left it in this process's environment.
    monkeypatch.delenv("MALLOC_TRIM_THRESHOLD_", raising=False)
    config = pytest.importorskip("dask.config")
    with dask_executor(workers=1) as executor:
        assert executor.submit(os.getenv, "MALLOC_TRIM_THRESHOLD_").result() is None
        assert executor.submit(config.get, "distributed.worker.profile.enabled").result() is False
