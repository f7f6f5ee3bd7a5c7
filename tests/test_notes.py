"""A note is a string with data, and a result is doubtful exactly when a note says so."""

import copy
import json
import pickle
import re
from dataclasses import replace
from pathlib import Path

import pycopgeo as pg
from pycopgeo._support.notes import about
from pycopgeo.reliability import Reliability

ROOT = Path(__file__).parents[1]


def test_a_note_is_its_text_and_keeps_its_data():
    (note,) = about("clay", [pg.Note("few_tests", "Few.", "Test more.", "doubt")])
    assert note == "clay: Few. Test more." == json.loads(json.dumps(note))
    for same in (note, pickle.loads(pickle.dumps(note)), copy.deepcopy(note), copy.copy(note)):
        assert same == note
        assert (same.code, same.level, same.subject) == ("few_tests", "doubt", "clay")
        assert (same.finding, same.cure) == ("Few.", "Test more.")


def test_a_method_of_ones_own_is_doubtful_exactly_with_a_note_of_that_level():
    plain = Reliability(pf=0.1, method="mine", notes=("Rough.",))
    assert (plain.doubtful, plain.notes[0].level) == (False, "caution")
    flagged = Reliability(pf=0.1, method="mine", notes=("Rough.",), doubtful=True)
    assert [(note, note.level) for note in flagged.notes] == [("Rough.", "doubt")]
    assert [note.level for note in replace(plain, doubtful=True).notes] == ["caution", "doubt"]
    assert replace(plain, notes=flagged.notes).doubtful


def test_the_json_has_each_notes_data_in_order():
    result = pg.cases.load_case("own_function").run()
    saved = json.loads(json.dumps(result.to_dict()))
    assert [each["code"] for each in saved["note_details"]] == [note.code for note in result.notes]


def test_the_manual_lists_every_reason_for_doubt():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "pycopgeo").rglob("*.py"))
    page = (ROOT / "docs" / "notes.md").read_text("utf-8")
    codes = set(re.findall(r'\bdoubt\(\s*"(\w+)"', source))
    assert len(codes) > 10
    assert [code for code in codes if f"`{code}`" not in page] == []
