"""pycopgeo datasets"""

from __future__ import annotations

import click

from pycopgeo.cli import _options as shared
from pycopgeo.cli._output import print_json, print_summaries, say_written


@click.command()
@click.argument("key", required=False)
@click.option("--download", is_flag=True, help="First get all three files of measured rows (GPL).")
@shared.report_option
@shared.json_option
def datasets(key: str | None, download: bool, report: str | None, as_json: bool) -> None:
    """List and summarise the datasets.

    With a KEY, describe that one. The plain list never downloads anything.
    """
    import pycopgeo as pg
    from pycopgeo.report.pages import Overview

    shared.protect(None, report)
    for path in pg.datasets.download() if download else ():
        click.echo(f"At hand: {path}", err=True)
    keys = list(pg.datasets.catalogue()["key"]) if key is None else [key]
    overview = Overview.of(keys, download=bool(key or report))
    if report:
        pg.report.write(overview.sets, report, command=shared.command(None))
    if as_json:
        print_json(overview)
    else:
        print_summaries(overview.summary())
    say_written(report)
