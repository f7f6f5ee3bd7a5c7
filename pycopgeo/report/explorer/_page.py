"""The explorer as one HTML file: its data, its scripts and Vega-Lite's."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from importlib import resources
from typing import Any

from pycopgeo._support.chunks import tracker
from pycopgeo._support.errors import InputError
from pycopgeo._support.results import plain
from pycopgeo._support.typing import Progress
from pycopgeo._support.version import __version__
from pycopgeo.report.explorer._drawings import drawings
from pycopgeo.report.explorer._likeness import PLACED, most_alike, reference_soils, standings
from pycopgeo.report.explorer._sets import ReadingNotes, TestSet
from pycopgeo.report.explorer._statistics import LABELS
from pycopgeo.report.explorer._wording import (
    LIKENESS_CAUTION,
    likeness_remarks,
    missing_rows_notes,
)

# Each builds on those before it.
_SCRIPTS = "state elements looks tips charts tests catalogue overview chosen closer history start"
# The sets of Wu's two worked examples.
_OPENS_WITH = ("hata_airport_c", "schultze_rhineland")
# With two published soils, each still has a colour and a shape of its own.
_MOST_STRATA_AT_FIRST = 5
_VEGA_ENTRY = "window.vegaEmbed = vegaEmbed;"


@cache
def vega_script() -> str:
    """Vega-Lite, Vega and their tooltips. Plotly's script alone takes 2 s to load."""
    try:
        from vl_convert import javascript_bundle
    except ImportError:
        raise InputError(
            'The explorer draws with Vega-Lite. Install it: pip install "pycopgeo[explore]", or in '
            'a checkout pip install -e ".[explore]".'
        ) from None
    return str(javascript_bundle(_VEGA_ENTRY))


def explorer_html(
    published: Sequence[TestSet],
    own: Sequence[TestSet],
    reading: ReadingNotes,
    keys: Sequence[str],
    progress: Progress,
) -> str:
    from jinja2 import Environment, StrictUndefined

    vega = vega_script()
    sets, soils = [*own, *published], reference_soils(published)
    data = {
        "sets": _described(sets, progress),
        "chosen": [sets.index(each) for each in _first_choice(published, own, keys)],
        "labels": LABELS,
    }
    scripts = [vega, "\n".join(_part(f"{name}.js") for name in _SCRIPTS.split())]
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    html = environment.from_string(_part("explorer.html")).render(
        # Without a "<", no text of the user's can end the element that holds it.
        data=json.dumps(plain(data), separators=(",", ":")).replace("<", "\\u003c"),
        scripts=scripts,
        script_hashes=" ".join(map(_hash, scripts)),
        style=_part("explorer.css"),
        licences=_part("licences.txt"),
        labels=LABELS,
        placed=PLACED,
        comparisons=[_comparison(each, soils, sets) for each in own],
        soils=len(soils),
        reading=reading,
        likeness_caution=LIKENESS_CAUTION,
        missing=missing_rows_notes(published),
        has_measured=any(each.tests is not None and not each.simulated for each in published),
        version=__version__,
    )
    return html.encode(errors="replace").decode()  # a file's name need not be valid Unicode


def _part(name: str) -> str:
    return (resources.files("pycopgeo.report.explorer") / "page" / name).read_text("utf-8")


def _hash(script: str) -> str:
    """For the page's policy, which lets only these scripts run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _described(sets: Sequence[TestSet], progress: Progress) -> list[dict[str, Any]]:
    described = []
    with tracker(progress, "Fitting the sets", len(sets)) as report:
        for number, each in enumerate(sets):
            about = {key: each.entry.get(key, "") for key in ("material", "source", "wu2015")}
            described.append(
                {
                    "id": number,
                    "name": each.title,
                    "soil": each.soil,
                    "test": each.test,
                    "n": each.n,
                    "own": not each.entry,
                    "simulated": each.simulated,
                    **about,
                    "statistics": {
                        name: {**asdict(estimate), "text": str(estimate)}
                        for name, estimate in each.estimates.items()
                    },
                    **drawings(each),
                }
            )
            report(number + 1)
    return described


def _first_choice(
    published: Sequence[TestSet], own: Sequence[TestSet], keys: Sequence[str]
) -> list[TestSet]:
    """The user's largest strata, over the soils most like the largest."""
    by_key = {each.name: each for each in published}
    named = [by_key[key] for key in dict.fromkeys(keys) if by_key[key].moments is not None]
    strata = sorted((each for each in own if each.prominent), key=lambda each: -each.n)
    if strata and not named:
        named = [soil for soil, _ in most_alike(strata[0], reference_soils(published))[:2]]
    return [*strata[:_MOST_STRATA_AT_FIRST], *named] or [by_key[key] for key in _OPENS_WITH]


def _comparison(own: TestSet, soils: Sequence[TestSet], sets: list[TestSet]) -> dict[str, Any]:
    alike = most_alike(own, soils)
    return {
        "set": own,
        "ids": [sets.index(each) for each in (own, *(soil for soil, _ in alike))],
        "alike": alike,
        "remarks": likeness_remarks(own, least_distance=alike[0][1]),
        "standings": {each.statistic: each for each in standings(own, soils)},
    }
