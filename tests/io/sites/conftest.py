import pytest

import pycopgeo as pg


@pytest.fixture(scope="session")
def site(tmp_path_factory, ags_group):
    """An invented site. A test's c is its number, and its depth in metres too."""
    layers = [
        (0, 2, "MADE GROUND: brown sandy CLAY", 102),
        (2, 6, "Firm sandy CLAY with SAND lenses", 220),
        (6, 10, "Stiff gravelly CLAY", 224),
        (10, 30, "Dense clayey SAND", 402),
    ]
    log = [[hole, *layer] for hole in ("BH1", "BH2", "TP1") for layer in layers]
    holes = ["BH1", "BH2", "TP1"] * 6
    tests = [[holes[k], k, k, 25 + k * 7 % 11] for k in range(1, 17)]
    path = tmp_path_factory.mktemp("site") / "a site.ags"
    path.write_text(
        ags_group("GEOL", "LOCA_ID GEOL_TOP GEOL_BASE GEOL_DESC GEOL_LEG", log)
        + ags_group(
            "SHBG",
            "LOCA_ID SAMP_TOP SHBG_PCOH SHBG_PHI SHBG_RCOH SHBG_RPHI",
            [[*test, test[2] / 2, test[3] - 5] for test in tests[::2]],
        )
        + ags_group("TREG", "LOCA_ID SAMP_TOP TREG_COH TREG_PHI", tests[1::2])
    )
    return path


@pytest.fixture
def numbers(site):
    return lambda **options: sorted(pg.read(site, **options).c)
