"""Progress in a pipe and on a terminal."""

import re
import threading
import time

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
