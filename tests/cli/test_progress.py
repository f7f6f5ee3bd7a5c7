"""Progress in a pipe and on a terminal."""

import re
import sys
import threading
import time
from types import SimpleNamespace

import pytest

import pycopgeo as pg
from pycopgeo._support import progress
from pycopgeo._support.chunks import stage, tracker


def test_piped_work_names_its_open_steps_in_plain_lines_at_a_modest_rate(capsys, monkeypatch):
    monkeypatch.setattr(progress, "FIRST_LINE", 0.01)
    monkeypatch.setattr(progress, "BETWEEN_LINES", 0.05)
    threads, start, seen = threading.active_count(), time.monotonic(), ""
    with stage(True, "Design"), tracker(True, "Sweep", 8) as report:
        while "Sweep 25%" not in seen and time.monotonic() < start + 20:
            report(2)
            time.sleep(0.001)
            printed = capsys.readouterr()
            assert printed.out == ""
            seen += printed.err
    assert re.search(r"^\[ +\d+ s\] Design: Sweep 25%$", seen, re.MULTILINE)
    assert seen.count("\n") <= 1 + (time.monotonic() - start) / 0.05
    assert threading.active_count() == threads


def test_quick_work_prints_nothing(capsys):
    with tracker(True, "Sweep", 2) as report:
        report(1)
    assert capsys.readouterr() == ("", "")


def test_bars_nest_on_a_terminal_and_keep_a_users_brackets(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with stage(True, "[/fill]"), tracker(True, "Sweep", 2) as report:
        report(1)
    printed = capsys.readouterr()
    assert "[/fill]" in printed.err
    assert "Sweep" in printed.err
    assert printed.out == ""


def _paced(monkeypatch, total, least=None):
    """Ten steps of 100 each, a second apart on a clock of the test's own."""
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    with tracker(True, "Trials", total, least) as report:
        for step in range(10):
            clock.now = float(step)
            report(100 * step)


def test_work_of_over_a_minute_says_so_once_from_its_pace(capsys, monkeypatch):
    _paced(monkeypatch, 72_000)
    assert capsys.readouterr().err == "This may take 12 minutes or more.\n"


def test_shorter_work_and_work_that_may_end_early_are_not_announced(capsys, monkeypatch):
    _paced(monkeypatch, 5000)
    _paced(monkeypatch, 72_000, least=0)
    assert capsys.readouterr().err == ""


def test_a_long_assessment_says_so_before_it_draws_a_model(capsys, monkeypatch):
    monkeypatch.setattr("pycopgeo.assessment._assess.best_reliability", lambda *_: sys.exit())
    tests = pg.datasets.load("example")
    with pytest.raises(SystemExit):
        pg.assess(tests, lambda c, phi: c - 5, draws=200_000, progress=True)
    assert re.search(r"This assessment may take \d minutes or more", capsys.readouterr().err)
