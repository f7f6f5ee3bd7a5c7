"""Where the measured rows come from, with a made-up file and a server on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pandas as pd
import pooch
import pytest
import rdata
from click.testing import CliRunner

import pycopgeo as pg
from pycopgeo.cli import main
from pycopgeo.datasets import _catalogue, _measured

FILE = "SoilShear.rda"


@pytest.fixture
def site(tmp_path, monkeypatch):
    rows = pd.DataFrame({"cohe": [5.0, 7.0], "fric": [30.0, 28.0]})
    rows["type"] = pd.Categorical(["MBC", "BL-1"])
    rdata.write_rda(tmp_path / FILE, {"SoilShear": rows})
    content = (tmp_path / FILE).read_bytes()
    site = SimpleNamespace(content=content, status=200, requests=[], folder=tmp_path)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            site.requests.append(self.path)
            self.send_response(site.status)
            self.end_headers()
            self.wfile.write(site.content)

        def log_message(self, *_):
            pass

    sets = pg.datasets.catalogue()
    sets.loc[sets.file == FILE, "checksum"] = hashlib.sha256(content).hexdigest()
    monkeypatch.setattr(_catalogue, "_table", lambda: sets)
    monkeypatch.setattr(_measured, "shipped", lambda _: tmp_path / "package")
    monkeypatch.setattr(pooch, "os_cache", lambda _: tmp_path / "cache")
    monkeypatch.delenv("PYCOPGEO_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setattr(_measured, "_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.delenv("PYCOPGEO_OFFLINE")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield site
        server.shutdown()


def rows():
    return pg.datasets.load("cherubini_mbc").to_numpy().tolist()


def test_one_download_fills_the_cache_which_then_serves_offline(site, monkeypatch):
    assert rows() == rows() == [[5, 30]]
    monkeypatch.setenv("PYCOPGEO_OFFLINE", "1")
    assert rows() == [[5, 30]]
    assert site.requests == [f"/{FILE}"]


def test_offline_nothing_is_asked_for_and_nothing_stands_in(site, monkeypatch):
    monkeypatch.setenv("PYCOPGEO_OFFLINE", "1")
    with pytest.raises(pg.InputError, match=r"PYCOPGEO_OFFLINE.*set PYCOPGEO_DATA"):
        rows()
    assert site.requests == []


def test_the_summary_holds_only_what_is_at_hand(site):
    assert pg.datasets.summary().key.tolist() == ["example"]
    assert site.requests == []


@pytest.mark.parametrize(("status", "cause"), [(200, "checksum"), (404, "download failed")])
def test_a_bad_download_is_refused_and_not_kept(site, status, cause):
    site.content, site.status = b"something else", status
    with pytest.raises(pg.InputError, match=cause):
        rows()
    assert not list((site.folder / "cache").iterdir())


def test_a_damaged_cache_is_refused_offline_and_mended_online(site, monkeypatch):
    rows()
    (site.folder / "cache" / FILE).write_bytes(b"damaged")
    monkeypatch.setenv("PYCOPGEO_OFFLINE", "1")
    with pytest.raises(pg.InputError, match="checksum"):
        rows()
    monkeypatch.setenv("PYCOPGEO_OFFLINE", "0")
    assert rows() == [[5, 30]]


def test_the_package_comes_before_the_named_folder_and_both_are_verified(site, monkeypatch):
    monkeypatch.setenv("PYCOPGEO_DATA", str(site.folder))
    assert rows() == [[5, 30]]
    (site.folder / FILE).write_bytes(b"altered")
    with pytest.raises(pg.InputError, match="checksum"):
        rows()
    bundled = site.folder / "package" / "measured" / FILE
    bundled.parent.mkdir(parents=True)
    bundled.write_bytes(site.content)
    assert rows() == [[5, 30]]
    bundled.write_bytes(b"altered")
    with pytest.raises(pg.InputError, match=r"measured.*checksum"):
        rows()
    assert site.requests == []


def test_download_asks_for_all_three_files_and_keeps_what_came(site):
    with pytest.raises(pg.InputError, match=r"get RockShear.rda and GCLShear.rda\..*checksum"):
        pg.datasets.download()
    assert site.requests == [f"/{FILE}", "/RockShear.rda", "/GCLShear.rda"]
    assert [path.name for path in (site.folder / "cache").iterdir()] == [FILE]


def test_the_download_flag_fills_the_cache_once(site, monkeypatch):
    sets = _catalogue._table()
    sets.loc[~sets.simulated, "checksum"] = hashlib.sha256(site.content).hexdigest()
    monkeypatch.setattr(pg.datasets, "summary", lambda: pd.DataFrame({"key": []}))
    for _ in range(2):
        done = CliRunner().invoke(
            main, ["datasets", "example", "--download"], catch_exceptions=False
        )
        assert (done.exit_code, done.stderr.count("At hand")) == (0, 3)
    assert len(site.requests) == 3
