"""The manual's examples run as a user would run them: offline, in an empty folder."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import pycopgeo as pg
from pycopgeo.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_session(session):
    """Each `$ pycopgeo` line succeeds, and prints the lines shown under it."""
    for entry in re.split(r"^\$ ", session, flags=re.M)[1:]:
        command, *shown = entry.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        if program == "pycopgeo":
            result = CliRunner().invoke(main, arguments, catch_exceptions=False)
            assert result.exit_code == 0, f"{command}\n{result.output}"
            printed = " ".join(result.output.split())
            for line in shown:
                assert " ".join(line.removesuffix("...").split()) in printed


@every_page
@pytest.mark.long
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYCOPGEO_DATA", raising=False)
    names = {}
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "console":
            run_session(code)
        elif language == "toml" and code.startswith("format_version"):
            Path("case.toml").write_text(code, "utf-8")
            assert 0 < pg.io.load_case("case.toml").run().result.pf < 1


@every_page
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


@pytest.mark.parametrize("page", PAGES[1:], ids=lambda page: page.name)
def test_a_page_opens_with_a_sentence_and_an_example(page):
    text = page.read_text("utf-8")
    assert re.match(r"# .+\n\n[A-Z]", text)
    assert text[: text.index("\n```")].count("\n") < 12


@every_page
@pytest.mark.parametrize("term", ["IFM", "g-line", "predictive Pf", "rotation"])
def test_a_term_is_explained_where_a_page_first_uses_it(page, term):
    """In bold, as where it is defined; or by a link to the list of terms."""
    prose = re.sub(r"```.*?```|no rotation", "", page.read_text("utf-8"), flags=re.S)
    first = re.search(rf"^.*{term}.*", prose, re.I | re.M)
    if first and page.name != "terms.md":
        assert re.search(rf"{term}\.?\*\*|terms\.md#{term.replace(' ', '-')}", first[0], re.I)
