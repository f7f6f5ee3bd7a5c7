"""pycopgeo fit"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from pycopgeo._support.counts import LEAST_TESTS
from pycopgeo._support.errors import InputError
from pycopgeo._support.files import write_text
from pycopgeo._support.notes import caution
from pycopgeo.cli import _options as shared
from pycopgeo.cli._crosscheck import exit_on_r_error, exit_unless_confirmed
from pycopgeo.cli._output import print_json, print_summaries, say_written

if TYPE_CHECKING:
    import pandas as pd

    from pycopgeo._support.results import Summary
    from pycopgeo._support.typing import Json
    from pycopgeo.assessment import CharacteristicTable
    from pycopgeo.inference import Fit, GoodnessOfFit, GroupFits, ParameterBootstrap
    from pycopgeo.r import CrossCheck


class _Checks(NamedTuple):
    """What was asked for beside a fit. The names are those of the flags and of the JSON keys."""

    gof: GoodnessOfFit | None
    bootstrap: ParameterBootstrap | None
    crosscheck: CrossCheck | None


# A fit without --by is handled as one group, of this name.
_WHOLE = ""
_FOR_CHARACTERISTIC = ("stress", "prior", "of", "cov")


def _test_error(
    ctx: click.Context, option: click.Parameter, text: str | None
) -> str | dict[str, float] | None:
    if text is None:
        return None
    from pycopgeo.inference.data import KINDS_OF_ERROR  # which imports scipy

    if text in KINDS_OF_ERROR:
        return text
    pairs = [part.split("=") for part in text.split(",")]
    if any(len(pair) != 2 for pair in pairs) or len({key.strip() for key, _ in pairs}) < len(pairs):
        raise InputError(
            f"Cannot use --test-error {text}. Give {', '.join(KINDS_OF_ERROR)}, or each sd once, "
            "as in c=4,phi=1.2."
        )
    return {key.strip(): click.FLOAT(value, option, ctx) for key, value in pairs}


def _fit_groups(tests: pd.DataFrame, options: dict[str, Any]) -> GroupFits:
    import pycopgeo as pg

    fitting = shared.fitting(options)
    result, fits = pg.inference.fit_groups(tests, **fitting), {}
    if options["test_error"] is None:
        return result
    for group, each in result.items():
        with _in_group(group):
            fits[group] = pg.assessment.fit_with_error(each, options["test_error"], fitting)
    return replace(result, fits=fits)


@contextmanager
def _in_group(group: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if group == _WHOLE else f"In {group}: {error}") from None


def _check(fit: Fit, options: dict[str, Any], seed: int | None) -> _Checks:
    import pycopgeo as pg

    gof = bootstrap = crosscheck = None
    if options["crosscheck"]:  # first, so that a missing R is found before the long work
        with exit_on_r_error():
            crosscheck = pg.r.crosscheck(fit)
    if options["gof"]:
        gof = pg.inference.goodness_of_fit(fit, rng=seed, progress=True)
    if resamples := options["bootstrap"]:
        bootstrap = pg.inference.bootstrap_parameters(fit, resamples, rng=seed, progress=True)
    return _Checks(gof, bootstrap, crosscheck)


def _check_each(
    fits: Mapping[str, Fit], options: dict[str, Any], seed: int | None
) -> dict[str, _Checks]:
    checks = {}
    for group, fit in fits.items():
        with _in_group(group):
            checks[group] = _check(fit, options, seed)
    return checks


def _characteristic(
    tests: pd.DataFrame, options: dict[str, Any], seed: int | None
) -> CharacteristicTable:
    """Without a seed it takes 0, so that a plain fit prints the same every time."""
    from pycopgeo.assessment import characteristic_table

    fitting = shared.given(
        options, "candidates", "margins", "zeros", "detection_limit", "test_error"
    )
    if isinstance(options["df"], float):  # the posterior needs a fixed one
        fitting["df"] = options["df"]
    asked = shared.given(options, *_FOR_CHARACTERISTIC)
    by = None if options["by"] is None else "group"
    return characteristic_table(tests, by=by, rng=seed or 0, **asked, **fitting)


def _is_too_few(tests: pd.DataFrame, options: dict[str, Any]) -> bool:
    """Whether no group has enough tests to rank models."""
    most = len(tests) if options["by"] is None else tests["group"].value_counts(dropna=False).max()
    return bool(most < LEAST_TESTS)


def _without_a_model(
    tests: pd.DataFrame,
    options: dict[str, Any],
    report: str | None,
    seed: int | None,
    as_json: bool,
) -> None:
    import pycopgeo as pg

    attrs, n = tests.attrs, len(tests)
    if not shared.given(options, *_FOR_CHARACTERISTIC):
        there = f"there are {n}" if options["by"] is None else "no group has that many"
        prior = (
            "With fewer, --prior strata adds what is known of other sites and gives characteristic "
            "values. For mixed soils or total stress, give --prior soils. "
        )
        raise InputError(
            f"A fit needs at least {LEAST_TESTS} rows; {there}. {prior * ('c' in tests)}--of mean "
            "gives the codes' values alone."
        )
    found = _characteristic(tests, options, seed)
    why = f"No model was ranked, since that needs {LEAST_TESTS} tests of one soil."
    found = replace(found, notes=[caution("few_tests", why), *found.notes])
    if report:
        pg.report.write(found, report, seed=seed, command=shared.command(seed))
    notes = [*attrs.get("notes", ()), *found.notes]
    if as_json:
        about = {"n": n, "source": attrs.get("source"), "simulated": bool(attrs.get("simulated"))}
        print_json({**about, "model": None, "characteristic": found, "notes": notes, "seed": seed})
    else:
        summary = found.summary()
        title = f"{summary.title} of {attrs.get('source', 'the data')}"
        summary = replace(summary, title=title, facts=[("tests", n)], notes=notes)
        print_summaries(summary, full=options["full"])
    say_written(report)


def _report_arguments(checks: Mapping[str, _Checks]) -> dict[str, Any]:
    """The checks as `pycopgeo.report.write` takes them: each on its own, or by group."""
    if list(checks) == [_WHOLE]:
        return checks[_WHOLE]._asdict()
    by_kind: dict[str, dict[str, object]] = defaultdict(dict)
    for group, found in checks.items():
        for kind, check in found._asdict().items():
            if check is not None:
                by_kind[kind][group] = check
    return by_kind


def _json(result: Fit | GroupFits, checks: Mapping[str, _Checks], seed: int | None) -> Json:
    document = {**result.to_dict(), "seed": seed}
    for group, found in checks.items():
        part = document if group == _WHOLE else document["groups"][group]
        part.update(found._asdict())
    return document


def _summaries(
    result: Fit | GroupFits,
    fits: Mapping[str, Fit],
    characteristic: CharacteristicTable,
    checks: Mapping[str, _Checks],
    seed: int | None,
) -> Iterator[Summary]:
    """The fit, the characteristic values and then the checks, with no note twice."""
    from pycopgeo.assessment import FitWithError

    summary = result.summary()
    # A wrong column or unit spoils all the rest, so that is never left to the details.
    read = [note for note in summary.notes if note.code == "read_from"]
    facts = [*[("read", " ".join(read))] * bool(read), *summary.facts]
    facts += [("seed", seed)] * (seed is not None)
    yield replace(summary, facts=facts, notes=[n for n in summary.notes if n not in read])
    for group, fit in fits.items():
        if group != _WHOLE and isinstance(fit, FitWithError) and not fit.scatter.empty:
            title = f"The scatter, with the tests' error and without it: {group}"
            yield replace(summary, title=title, facts=(), tables=fit.summary().tables[:1], notes=())
    yield replace(characteristic.summary(), notes=characteristic.notes_beyond(summary.notes))
    for group, fit in fits.items():
        for summary in _check_summaries(checks[group], group):
            yield replace(summary, notes=[note for note in summary.notes if note not in fit.notes])


def _check_summaries(checks: _Checks, group: str) -> Iterator[Summary]:
    """Of R's rows, only those that differ."""
    for check in (checks.gof, checks.bootstrap):
        if check is not None:
            summary = check.summary()
            title = summary.title if group == _WHOLE else f"{summary.title}: {group}"
            yield replace(summary, title=title)
    if checks.crosscheck is not None:
        summary = checks.crosscheck.summary()
        ((_, table),) = summary.tables
        rows = table.loc[checks.crosscheck.differences.index]
        yield replace(summary, tables=[] if rows.empty else [("Where R differs", rows)])


def _files(path: str | None, groups: Iterable[str]) -> dict[str, str]:
    """A file for each group, such as model-Upper_clay.json."""
    if not path:
        return {}
    names, whole = list(groups), Path(path)
    if names == [_WHOLE]:
        return {_WHOLE: path}
    tags = [re.sub(r"[^\w.]+", "_", name).strip("_")[:60] for name in names]
    if len({tag.casefold() for tag in tags}) < len(tags):
        tags = [f"{number}-{tag}" for number, tag in enumerate(tags, start=1)]
    return {
        name: str(whole.with_name(f"{whole.stem}-{tag}{whole.suffix}"))
        for name, tag in zip(names, tags, strict=True)
    }


@click.command()
@click.argument("data", callback=shared.one_file)
@shared.read_options
@click.option("--by", metavar="COLUMN", help="Fit each stratum, soil, kind, hole or column's text.")
@shared.fit_options
@click.option(
    "--test-error",
    metavar="ERROR",
    callback=_test_error,
    help="Show the scatter without it: auto, stages, typical, or sds such as c=4,phi=1.2.",
)
@shared.characteristic_options
@click.option("--gof", is_flag=True, help="Test each candidate's fit; give entropy weights.")
@click.option(
    "--bootstrap",
    type=click.IntRange(min=2),
    metavar="N",
    help="Intervals of the parameters, from N resamples.",
)
@click.option("--crosscheck", is_flag=True, help="Redo the fit in R, and compare.")
@click.option("--save", metavar="OUT.json", help="Save the chosen model.")
@click.option("--r-script", metavar="OUT.R", help="Write an R script that redoes the fit.")
@shared.full_option
@shared.report_option
@shared.seed_option
@shared.json_option
def fit(
    data: str,
    save: str | None,
    r_script: str | None,
    report: str | None,
    seed: int | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Fit and rank margins and copulas, and give characteristic values.

    DATA is a file of tests, or a key from `pycopgeo datasets`. With --crosscheck the exit status
    is 1 if R disagrees, and 2 if it could not check the chosen model.
    """
    import pycopgeo as pg

    shared.protect(data, save, r_script, report)
    shared.protect(options["prior"], save, r_script, report)
    if options["gof"] or options["bootstrap"]:
        seed = shared.settled(seed)
    tests = shared.load(data, options)
    needs_model = save or r_script or any(options[name] for name in _Checks._fields)
    if _is_too_few(tests, options) and not needs_model:
        _without_a_model(tests, options, report, seed, as_json)
        return
    result: Fit | GroupFits
    with shared.fitting_of(tests):
        if options["by"] is None:
            result = pg.fit(tests, **shared.fitting(options), test_error=options["test_error"])
            fits = {_WHOLE: result}
        else:
            result = _fit_groups(tests, options)
            fits = dict(result.fits)
    model_files, script_files = _files(save, fits), _files(r_script, fits)
    outputs = [*model_files.values(), *script_files.values(), report]
    shared.protect(data, *outputs)

    # All that may fail comes before the first file is written.
    characteristic = _characteristic(tests, options, seed)
    checks = _check_each(fits, options, seed)
    scripts = {path: pg.r.script(fits[group]) for group, path in script_files.items()}
    if report:
        beside = {**_report_arguments(checks), "characteristic": characteristic}
        pg.report.write(result, report, **beside, seed=seed, command=shared.command(seed))
    for group, path in model_files.items():
        fits[group].model.save(path)
    for path, script in scripts.items():
        write_text(path, script)

    if as_json:
        print_json(_json(result, checks, seed) | {"characteristic": characteristic})
    else:
        print_summaries(
            *_summaries(result, fits, characteristic, checks, seed), full=options["full"]
        )
    say_written(*outputs)
    exit_unless_confirmed([found.crosscheck for found in checks.values() if found.crosscheck])
