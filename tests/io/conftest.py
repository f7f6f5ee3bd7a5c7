from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pycopgeo as pg

FILES = Path(__file__).parent / "files"


@pytest.fixture(scope="session")
def files():
    return FILES


@pytest.fixture(scope="session")
def clean():
    """The 18 simulated tests that most files here hold, read by pandas alone."""
    return pd.read_csv(FILES / "clean.csv")


@pytest.fixture
def read_text(tmp_path):
    def read(text, encoding="utf-8", name="tests.csv", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return pg.read(tmp_path / name, **options)

    return read


@pytest.fixture
def table(clean):
    """table(header, row, footer): the clean tests as text, `row` formatted with i, c and phi."""

    def build(header, row="{c},{phi}", footer=""):
        rows = [
            row(i, c, phi) if callable(row) else row.format(i=i, c=c, phi=phi)
            for i, (c, phi) in enumerate(clean.to_numpy().tolist(), start=1)
        ]
        return "\n".join([header] * bool(header) + rows + [footer])

    return build


@pytest.fixture
def assert_clean(clean):
    def check(data):
        assert list(data) == ["c", "phi"]
        np.testing.assert_allclose(data, clean, rtol=1e-6)

    return check


def _group(name, headings, rows):
    lines = [["GROUP", name], ["HEADING", *headings.split()], *(["DATA", *row] for row in rows)]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines) + "\n"


@pytest.fixture(scope="session")
def ags_group():
    """ags_group(name, "HEADING HEADING", rows): its text in AGS4, with the dictionary's units."""
    return _group
