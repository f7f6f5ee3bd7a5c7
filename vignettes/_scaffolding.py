"""Kept out of the vignettes: a way on without the measured tests or R, and checks of remarks."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from IPython.display import display

import pycopgeo as pg


class _Prose(str):
    def __repr__(self) -> str:
        return str(self)

    def _repr_markdown_(self) -> str:
        return str(self)


def say(text: str) -> None:
    """As a paragraph of the page, not as a program's output."""
    display(_Prose(text))


def must_simulate(consequence: str) -> bool:
    """Whether Wu's measured tests are not on this computer. Either way, it tells the reader."""
    if pg.datasets.WU2015[0] not in set(pg.datasets.summary()["key"]):
        say(
            "> **This page uses simulated tests**, drawn from the models that Wu (2015) published. "
            f"{consequence} For the measured ones, first run `pycopgeo datasets --download`."
        )
        return True
    say("> This page uses the **measured** tests, from Wu's R package GeoRiskR (under the GPL).")
    return False


def finding(simulated: bool, text: str, holds: bool) -> None:
    """State what the measured tests show, once it is checked. Simulated ones cannot show it."""
    assert simulated or holds, f"The output no longer supports this: {text}"
    say("*No comment on the paper: these tests are simulated.*" if simulated else text)


def beside(printed: pd.DataFrame, ours: pd.DataFrame, label: str) -> pd.DataFrame:
    """Each printed column, followed by ours."""
    both = pd.concat({"printed": printed, "ours": ours}, axis=1).swaplevel(axis=1)
    return both.loc[printed.index, list(printed)].rename_axis(columns=[None, f"{label} tests"])


def has_r() -> bool:
    return shutil.which("Rscript") is not None and pg.r.status().ok


def drawn_in_r(model: pg.JointDistribution, n: int, seed: int) -> np.ndarray:
    code = f"""suppressMessages(library(copula)); model <- readRDS("model.rds")
    list2env(attr(model, "functions"), globalenv())
    set.seed({seed}); write.csv(rMvdc({n}, model), "draws.csv", row.names = FALSE)"""
    with tempfile.TemporaryDirectory() as folder:
        pg.r.to_r(model, Path(folder, "model.rds"))
        subprocess.run(["Rscript", "-e", code], cwd=folder, check=True, capture_output=True)
        return pd.read_csv(Path(folder, "draws.csv")).to_numpy()
