"""`netrel what-if`: is this planned work safe?"""

import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Annotated, TypeVar

import typer

import netrel
from netrel.cli.command_context import command_context, warn
from netrel.cli.options import CaseFile, Jobs, Scheduler
from netrel.model.case import Case, MaintenanceWindow
from netrel.model.network import Network
from netrel.model.problems import CaseError, SourceLocation, input_error, listing, nearest
from netrel.model.result import Result

Entry = TypeVar("Entry")

DEFAULT_DURATION = "4 h"  # of the table, which only ranks; a verdict needs the true duration
WINDOW_NAME = "what-if"
LIKELY_PERCENTAGE = Fraction(1, 10)  # a limit this lax may have lost its % sign


def what_if(
    case: CaseFile,
    out: Annotated[
        list[str] | None,
        typer.Option("--out", metavar="NAME", help="An element or a group that is out. May be repeated."),
    ] = None,
    duration: Annotated[
        str | None, typer.Option("--for", metavar="DURATION", help="How long the work lasts, such as 4h.")
    ] = None,
    window: Annotated[
        list[str] | None,
        typer.Option("--window", metavar="NAME", help="One of the case's own windows. May be repeated."),
    ] = None,
    analysis: Annotated[
        list[str] | None,
        typer.Option("--analysis", metavar="NAME", help="Ask only this analysis. May be repeated."),
    ] = None,
    max_risk: Annotated[
        str | None,
        typer.Option(
            metavar="CHANCE", help="Fail if the chance of an interruption is over this, such as 1%."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result JSON alone.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Say what planned work takes down or exposes, and the chance of an interruption.

    Exit status 1 if anything but the planned loss is down for certain, or the chance is not shown to be
    within --max-risk. With no --out or --window, rank every node and link by how safe it is to take out.
    """
    from netrel.insights.maintenance.case_windows import removal_safety, window_results
    from netrel.report import maintenance_text

    with command_context(jobs, scheduler):
        _check_combination(bool(out), bool(window), duration, max_risk)
        limit = None if max_risk is None else _limit(max_risk)
        seconds = _seconds(DEFAULT_DURATION if duration is None else duration)
        loaded = _with_analyses(netrel.load(case), analysis or [])
        windows = _chosen(loaded.maintenance, window or [], "--window", "maintenance window")
        if out:
            windows = {WINDOW_NAME: MaintenanceWindow(WINDOW_NAME, _elements(loaded.network, out), seconds)}
        result = Result(
            case={"name": loaded.name, "title": loaded.title},
            inputs=dict(loaded.inputs),
            maintenance=window_results(replace(loaded, maintenance=windows), limit),
            removal_safety=None if windows else removal_safety(loaded, seconds),
            warnings=[warning.seen_from(loaded.path.parent) for warning in loaded.warnings],
        )
    for warning in result.warnings:
        warn(f"warning: {warning}")
    objections = [line for own in result.maintenance.values() for line in maintenance_text.objections(own)]
    if as_json:
        sys.stdout.buffer.write(result.to_json().encode())
        sys.stdout.buffer.flush()
        for caveat in maintenance_text.understatements(*result.maintenance.values()):
            warn(f"warning: {caveat}")
        for objection in objections:
            warn(f"Failed: {objection}.")
    else:
        from netrel.report.maintenance_terminal import print_what_if

        print_what_if(result)
    raise typer.Exit(1 if objections else 0)


def _check_combination(has_out: bool, has_window: bool, duration: str | None, max_risk: str | None) -> None:
    if has_window and (has_out or duration is not None):
        raise input_error(None, "--window has its own elements and duration; leave out --out and --for")
    if has_out and duration is None:
        raise input_error(None, "--out needs to know how long the work lasts; add --for, as in --for 4h")
    if max_risk is not None and not (has_out or has_window):
        raise input_error(None, "--max-risk is a limit for one piece of work; add --out or --window")


def _parsed(parse: Callable[[str], Fraction], text: str, option: str) -> Fraction:
    try:
        return parse(text)
    except ValueError as error:
        raise input_error(None, f"{option}: {error}") from None


def _limit(text: str) -> Fraction:
    from netrel.importers.quantities import parse_probability
    from netrel.report.numbers import share_in_full

    limit = _parsed(parse_probability, text, "--max-risk")
    if limit >= LIKELY_PERCENTAGE and "%" not in text:
        warn(
            f"warning: --max-risk {text} allows {share_in_full(float(limit))}; write {text}% if you mean that"
        )
    return limit


def _seconds(text: str) -> float:
    from netrel.case.maintenance import MAX_WINDOW_SECONDS
    from netrel.importers.quantities import parse_duration

    seconds = _parsed(parse_duration, text, "--for")
    if not 0 < seconds <= MAX_WINDOW_SECONDS:
        raise input_error(
            None, "--for: planned work lasts more than 0 and at most 1 y; give a duration such as 4h"
        )
    return float(seconds)


def _with_analyses(case: Case, names: Sequence[str]) -> Case:
    if not case.analyses:
        message = (
            "the case has no analyses, so it does not say what must keep working; add one under 'analyses'"
        )
        raise input_error(SourceLocation(case.path), message)
    return replace(case, analyses=_chosen(case.analyses, names, "--analysis", "analysis") or case.analyses)


def _chosen(known: Mapping[str, Entry], names: Sequence[str], option: str, what: str) -> dict[str, Entry]:
    for name in names:
        if name not in known:
            raise _unknown(name, known, option, what)
    return {name: known[name] for name in names}


def _elements(network: Network, names: Sequence[str]) -> tuple[str, ...]:
    """A group stands for its members. A text that is no name may be several, with commas between them."""
    known = dict.fromkeys([*network.elements, *network.groups, *network.candidates])
    found: list[str] = []
    for name in (
        part for text in names for part in ([text] if text in known else map(str.strip, text.split(",")))
    ):
        members = [member for member in network.groups.get(name, ()) if member in network.elements]
        if name not in known:
            raise _unknown(name, known, "--out", "element or group", _links_between(network, name))
        if name in network.elements and members not in ([], [name]):
            raise input_error(None, f"--out: '{name}' is both an element and a group; rename one")
        if name not in network.elements and not members:
            raise input_error(None, f"--out: '{name}' is only a candidate, and not built; name what exists")
        found += members or [name]
    return tuple(dict.fromkeys(found))


def _links_between(network: Network, text: str) -> list[str]:
    """The links that a text such as `A--B` or `B-A` may mean, whatever they are named."""
    return [
        name
        for name, link in network.links.items()
        if any(text == dash.join(ends) for dash in ("--", "-") for ends in (link.ends, link.ends[::-1]))
    ]


def _unknown(
    name: str, known: Collection[str], option: str, what: str, likely: Sequence[str] = ()
) -> CaseError:
    if close := likely or nearest(name, known):
        remedy = "did you mean " + " or ".join(f"'{match}'" for match in close) + "?"
    else:
        remedy = f"use one of {listing(known)}" if known else "the case has none"
    return input_error(None, f"{option}: there is no {what} '{name}'; {remedy}")
