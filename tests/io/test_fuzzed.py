"""Damaged files: a reader either reads one or raises InputError.

`python tests/io/test_fuzzed.py 2000` damages far more of them than the test does.
"""

import io
import json
import random
import re
import sys
import tempfile
import traceback
import warnings
import zipfile
from pathlib import Path

import pytest

import pycopgeo as pg

ROOT = Path(__file__).parents[2]
FILES = ROOT / "tests" / "io" / "files"

TOKEN = re.compile(rb'"[^"\n]*"|-?[\d.]+(?:e-?\d+)?|\w+|[^\w\s]')
ODD_TOKENS = [
    *b'0 -1 1e999 1e-320 1e18 nan inf -inf true null "" " [] {} [[1]] [1,2,3] "x"'.split(),
    *(b"", b'"\\u0000"', b"\0", b"\xff", b"9" * 5000, b"[" * 5000, b"{a=" * 5000),
    *(b"<5", b"1,5", b"\r", b"\n", b"1979-05-27", "²٣".encode()),
]


def damaged(content, rng):
    """One to three slips: of a token, of a line, or of a byte."""
    for _ in range(rng.choice([1, 1, 2, 3])):
        tokens, lines = list(TOKEN.finditer(content)), content.splitlines(keepends=True)
        if not tokens:
            break
        kind, token, at = rng.random(), rng.choice(tokens), rng.randrange(len(lines))
        if kind < 0.65:
            new = rng.choice(ODD_TOKENS) if kind < 0.4 else rng.choice(tokens)[0]
            content = content[: token.start()] + new + content[token.end() :]
        elif kind < 0.9:
            lines[at : at + 1] = rng.choice([[], [lines[at]] * 2, [rng.choice(lines), lines[at]]])
            content = b"".join(lines)
        else:
            rest = rng.choice([b"", rng.randbytes(1) + content[token.start() + 1 :]])
            content = content[: token.start()] + rest
    return content


def damaged_workbook(content, rng):
    """Its XML, or now and then the archive itself."""
    if rng.random() < 0.15:
        return damaged(content, rng)
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(packed, "w") as copy:
        names = source.namelist()
        chosen = rng.choice([name for name in names if re.search("sheet|Strings|workbook", name)])
        for name in names:
            part = source.read(name)
            copy.writestr(name, damaged(part, rng) if name == chosen else part)
    return packed.getvalue()


def _models():
    margins, copulas = pg.margins, pg.copulas
    pair = {"c": margins.CutAtZero(margins.Normal(5, 4)), "phi": margins.TruncatedNormal(30, 3)}
    three = pair | {"gamma": margins.Triangular(17, 18, 20)}
    blocks = [copulas.Clayton(2, rotation=270), copulas.Independence(1)]
    models = [
        pg.load_model(ROOT / "tests" / "release" / "model-1.json"),
        pg.JointDistribution(
            pair, copulas.Mixture([copulas.Frank(-3), copulas.StudentT(0.2)], [0.4, 0.6])
        ),
        pg.JointDistribution(three, copulas.Gaussian([[1, 0.2, 0], [0.2, 1, 0.1], [0, 0.1, 1]])),
        pg.JointDistribution(three, copulas.IndependentBlocks(blocks, [[0, 1], [2]])),
    ]
    return [("model.json", json.dumps(each.to_dict(), indent=1).encode()) for each in models]


def _priors():
    priors = [pg.Prior.load("soils"), pg.Prior.from_ranges(c=(0, 9), phi=(25, 30), tau=(-0.6, 0))]
    return [("prior.json", json.dumps(each.to_dict(), indent=1).encode()) for each in priors]


def _files(*paths):
    return lambda: [(path.name, path.read_bytes()) for path in sorted(paths)]


def _read_and_inspect(path):
    pg.inspect(path).summary()
    pg.read(path)


# Each reader, and the valid files from which to start.
READERS = {
    "table": (_read_and_inspect, _files(*FILES.glob("*.csv"), *FILES.glob("*.txt"))),
    "workbook": (pg.read, _files(FILES / "lab_sheet.xlsx")),
    "ags": (_read_and_inspect, _files(*FILES.glob("ags/*.ags"))),
    "model": (lambda path: pg.load_model(path).rvs(2, rng=1), _models),
    "prior": (lambda path: pg.Prior.load(path).summary(), _priors),
    "case": (pg.cases.load_case, _files(*ROOT.glob("examples/*.toml"))),
}


def crashes(reader, count, folder):
    """Each error other than an InputError, by its seed; and how many files were refused."""
    read, valid = READERS[reader]
    sources, found, refused = valid(), {}, 0
    for beside in ("simulated_site.ags", "vertical_cut.py"):
        (folder / beside).write_bytes((ROOT / "examples" / beside).read_bytes())
    for seed in range(count):
        rng = random.Random(seed)
        name, content = rng.choice(sources)
        path = folder / f"damaged-{name}"
        path.write_bytes((damaged_workbook if reader == "workbook" else damaged)(content, rng))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pg.io.RowsLeftOut)
                read(path)
        except pg.InputError:
            refused += 1
        except Exception:
            found[seed] = traceback.format_exc(limit=-2)
    return found, refused


@pytest.mark.parametrize(
    ("reader", "count"),
    [("table", 60), ("workbook", 40), ("ags", 40), ("model", 150), ("prior", 150), ("case", 60)],
)
def test_only_input_errors_come_out(reader, count, tmp_path):
    found, refused = crashes(reader, count, tmp_path)
    assert found == {}
    assert 0 < refused < count


if __name__ == "__main__":
    for reader in sys.argv[2:] or READERS:
        with tempfile.TemporaryDirectory() as folder:
            found, refused = crashes(reader, int(sys.argv[1]), Path(folder))
        print(f"{reader}: {refused} refused, {len(found)} crashes", flush=True)
        for error, seed in {error[:900]: seed for seed, error in found.items()}.items():
            print(seed, error)
