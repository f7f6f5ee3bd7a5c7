"""The catalogue with the statistics of its sets, for the command line and the report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from pycopgeo import datasets
from pycopgeo._support.notes import Note, caution, routine
from pycopgeo._support.results import Result, Summary, plain
from pycopgeo._support.typing import Json
from pycopgeo.datasets import NotAtHand, entry
from pycopgeo.report.figures._datasets import plot_datasets
from pycopgeo.report.pages._page import Block, Gallery, Page, Table, picture

_STATISTICS = ["c_mean", "c_sd", "phi_mean", "phi_sd", "pearson", "kendall"]
_UNITS = "c in kPa, phi in degrees"


@dataclass(frozen=True, repr=False, eq=False)
class Overview(Result):
    """`printed` has Wu's own figures for those sets whose rows are not at hand."""

    sets: pd.DataFrame
    statistics: pd.DataFrame
    printed: pd.DataFrame
    notes: Sequence[Note]

    @classmethod
    def of(cls, keys: Sequence[str], *, download: bool) -> Overview:
        sets, notes = pd.DataFrame([entry(key) for key in keys]), []
        if download:
            for key in sets.drop_duplicates("file")["key"]:
                try:
                    datasets.load(key)
                except NotAtHand as error:
                    notes.append(caution("not_at_hand", str(error)))
        statistics, printed = datasets.summary(), datasets.printed_table(2)
        absent = set(keys) - set(statistics["key"])
        if absent and not download:
            finding = f"The measured rows of {len(absent)} sets are not on this computer."
            cure = (
                "They are downloaded on first use or by `pycopgeo datasets --download`, or taken "
                "from the folder named by PYCOPGEO_DATA."
            )
            notes.append(caution("not_at_hand", finding, cure))
        statistics = statistics[statistics["key"].isin(keys)]
        return cls(sets, statistics, printed[printed["key"].isin(absent)], notes)

    def to_dict(self) -> Json:
        found, printed = (
            table.set_index("key").to_dict("index") for table in (self.statistics, self.printed)
        )
        rows = [
            {**row, "statistics": found.get(row["key"]), "printed": printed.get(row["key"])}
            for row in self.sets.to_dict("records")
        ]
        return plain({"datasets": rows, "notes": self.notes})

    def tables(self) -> list[tuple[str, pd.DataFrame]]:
        captioned = {
            f"Statistics ({_UNITS})": self.statistics,
            f"Statistics as Wu (2015) prints them ({_UNITS})": self.printed,
        }
        return [
            (caption, table[["key", *_STATISTICS]].round({"pearson": 2, "kendall": 2}))
            for caption, table in captioned.items()
            if not table.empty
        ]

    def summary(self) -> Summary:
        simulated = _simulated_notes(self.sets)
        if len(self.sets) > 1:
            listed = ("Catalogue", self.sets[["key", "n", "soil"]])
            notes = [
                *simulated,
                *self.notes,
                routine("hint", "For a set's source and cautions: pycopgeo datasets KEY"),
                routine("hint", "To explore them in a browser: pycopgeo explore -o soils.html"),
            ]
            return Summary(f"{len(self.sets)} datasets", (), [listed, *self.tables()], notes)
        (row,) = self.sets.to_dict("records")
        facts = [(key, row[key]) for key in ("soil", "test", "n", "source", "wu2015", "has_gamma")]
        own = [caution("dataset", row["caution"])] if row["caution"] else []
        return Summary(row["key"], facts, self.tables(), [*simulated, *own, *self.notes])


def catalogue_page(keys: Sequence[str]) -> Page:
    overview = Overview.of(keys, download=True)
    sets = overview.sets.set_index("key", drop=False)
    files = sets.drop_duplicates("file")
    return Page(
        title="Shear strength datasets" if len(sets) > 1 else f"The dataset {keys[0]}",
        simulated=bool(sets["simulated"].all()),
        conclusion=_conclusion(sets, overview.statistics),
        cautions=[*overview.notes, *_cautions(sets)],
        sections=_sections(sets, overview),
        inputs=[(f"SHA-256 of {row.file}", row.checksum) for row in files.itertuples()],
    )


def _conclusion(sets: pd.DataFrame, statistics: pd.DataFrame) -> list[str]:
    subject = f"These {len(sets)} datasets hold" if len(sets) > 1 else f"{sets.index[0]} holds"
    measured_tests = sets["n"][~sets["simulated"]].sum()
    sentences = [f"{subject} {measured_tests or 'no'} measured tests."]
    taus = statistics["kendall"][~statistics["simulated"]]
    if len(taus) > 1:
        sentences.append(
            f"Cohesion and friction angle are negatively correlated in {(taus < 0).sum()} of the "
            f"{len(taus)} measured sets at hand; Kendall's tau runs from {taus.min():.2f} to "
            f"{taus.max():.2f}."
        )
    return sentences


def _cautions(sets: pd.DataFrame) -> list[str]:
    cautions = [f"{key}: {text}" for key, text in sets["caution"].items() if text]
    cautions += _simulated_notes(sets)
    if not sets["simulated"].all():
        cautions.append(
            "The measured rows are X. Z. Wu's compilation in GeoRiskR, under the GPL. They "
            "describe other sites, and are no substitute for tests of your own."
        )
    return cautions


def _simulated_notes(sets: pd.DataFrame) -> list[Note]:
    return [
        caution("simulated", f"{key} is simulated.", subject=key)
        for key in sets["key"][sets["simulated"]]
    ]


def _sections(sets: pd.DataFrame, overview: Overview) -> dict[str, list[Block]]:
    sections: dict[str, list[Block]] = {}
    if tables := overview.tables():
        sections["Statistics"] = [Table(*table) for table in tables]
    for title, in_paper in (("The sets of Wu (2015)", True), ("Other sets", False)):
        pictures = [
            picture(sets["soil"][key], plot_datasets, key, size=(2.7, 2.4))
            for key in overview.statistics["key"]
            if sets["wu2015"][key] == in_paper
        ]
        if pictures:
            sections[title] = [Gallery(pictures, small=True)]
    sections["Sources"] = [Table("Catalogue", sets[["key", "n", "soil", "test", "source"]])]
    return sections
