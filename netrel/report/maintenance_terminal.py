"""Planned work in the terminal: for `netrel what-if`, and at the end of `netrel run`."""

from rich.console import Console

from netrel.model.result import Result
from netrel.model.results.maintenance import RemovalSafety, WindowAnalysis, WindowResult
from netrel.report import maintenance_safety, maintenance_text, numbers
from netrel.report.terminal import console, print_paragraph, print_table, safe_text
from netrel.report.text import joined

_MOST_ROWS = 15  # of sites and of hot links, so that the conclusion stays on the screen
_NARROW = 100  # columns; below this, the outcomes would be split in mid-word


def print_what_if(result: Result) -> None:
    """Print each window in full with its conclusion, or the table of what is safe to take out."""
    terminal = console()
    if result.removal_safety:
        _print_safety(terminal, result.removal_safety)
    for name, window in result.maintenance.items():
        title = window.get("title", result.case.get("title", name) if len(result.maintenance) == 1 else name)
        terminal.print(safe_text(terminal, f"{title}: {maintenance_text.work(window)}", "bold"))
        print_table(terminal, [_row(key, fields) for key, fields in window["analyses"].items()])
        for key, fields in window["analyses"].items():
            _print_analysis(terminal, key, fields)
        if any(fields["interruption_bounds"][0] < 1 for fields in window["analyses"].values()):
            terminal.print(safe_text(terminal, maintenance_text.METHOD))
        _print_conclusion(terminal, window)


def print_windows(result: Result) -> None:
    """Print a row for each analysis in each window of the case and its scenarios, and then what they mean."""
    terminal = console()
    variants = {"": result.maintenance} | {
        key: own.get("maintenance", {}) for key, own in result.scenarios.items()
    }
    rows = [
        {"Maintenance": name, "Scenario": scenario} | _row(key, fields)
        for scenario, windows in variants.items()
        for name in maintenance_text.worst_first(windows)
        for key, fields in windows[name]["analyses"].items()
    ]
    print_table(terminal, rows)
    caveats = maintenance_text.understatements(*result.maintenance.values())
    for sentence in (*maintenance_text.summary(result.maintenance), *caveats):
        terminal.print(safe_text(terminal, sentence))
    if result.maintenance:
        terminal.print("`netrel what-if` with --window gives the details.")


def _row(name: str, fields: WindowAnalysis) -> dict[str, str]:
    return {
        "Analysis": name,
        "Outcome": fields["outcome"] + maintenance_text.planned_note(fields),
        "Chance of an interruption": maintenance_text.chance(fields),
        "Accuracy": maintenance_text.accuracy(fields),
        "Without the work": maintenance_text.chance(fields["baseline"]) if "baseline" in fields else "",
        "Verdict": fields.get("verdict", ""),
    }


def _print_analysis(terminal: Console, name: str, fields: WindowAnalysis) -> None:
    print_paragraph(terminal, name, maintenance_text.details(fields))
    hot_links = [
        {
            "Hot link": link,
            "During the work": maintenance_text.load(own["utilization"]),
            "Before": maintenance_text.load(own["before"]),
            "": "overloaded" if own["overloaded"] else "",
        }
        for link, own in fields.get("hot_links", {}).items()
    ]
    sites = [
        {
            "Exposed site": site,
            "Chance of an interruption": maintenance_text.chance(own),
            "Accuracy": maintenance_text.accuracy(own),
            "Exposed to": joined(maintenance_text.all_exposed(own), 4),
        }
        for site, own in maintenance_text.exposed_sites(fields)
    ]
    for rows, noun in ((hot_links, "more hot link"), (sites, "more exposed site")):
        print_table(terminal, rows[:_MOST_ROWS])
        if rows[_MOST_ROWS:]:
            terminal.print(f"--json lists {numbers.counted(len(rows) - _MOST_ROWS, noun)}.")


def _print_conclusion(terminal: Console, window: WindowResult) -> None:
    if objections := maintenance_text.objections(window):
        conclusion, style = f"Failed: {'; '.join(objections)}.", "bold red"
    else:
        conclusion, style = f"Passed: {maintenance_text.headline(window)}", "bold"
        if "max_risk" in window:  # so that a limit of 0.5, meant as 0.5%, shows
            conclusion += f" The limit is {numbers.share_in_full(window['max_risk'])}."
    conclusion = " ".join([conclusion, *maintenance_text.understatements(window)])
    terminal.print(safe_text(terminal, conclusion, style), soft_wrap=True)


def _print_safety(terminal: Console, safety: RemovalSafety) -> None:
    terminal.print(safe_text(terminal, "What is safe to take out, the least safe first", "bold"))
    rows = [maintenance_safety.cells(*entry) for entry in safety["elements"].items()]
    if terminal.width < _NARROW:
        rows = [{heading: text for heading, text in row.items() if heading != "Kind"} for row in rows]
    print_table(terminal, rows)
    for line in (maintenance_safety.tally(safety), *maintenance_safety.notes(safety)):
        terminal.print(safe_text(terminal, line))
