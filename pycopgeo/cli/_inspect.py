"""pycopgeo inspect"""

from __future__ import annotations

from typing import Any

import click

from pycopgeo.cli import _options as shared
from pycopgeo.cli._output import print_json, print_summaries, say_written


@click.command()
@click.argument("file")
@shared.file_options
@shared.report_option
@shared.json_option
def inspect(file: str, report: str | None, as_json: bool, **options: Any) -> None:
    """Show what a file of tests holds, and how to select from it.

    It lists the tests by kind, stratum, hole and depth. With a selection, it lists those only.
    """
    import pycopgeo as pg

    shared.protect(file, report)
    with shared.reading_of(file):
        inspection = pg.inspect(file, **shared.given(options, *shared.FILE_OPTIONS))
    if report:
        pg.report.write(inspection, report, command=shared.command(None))
    if as_json:
        print_json(inspection)
    else:
        print_summaries(inspection.summary())
    say_written(report)
