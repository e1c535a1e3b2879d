"""What `netrel run` prints: each figure, its verdict, and what to do first."""

import re

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from netrel.model.result import Result
from netrel.model.results.analysis import AnalysisResult
from netrel.report import first_screen, numbers, outline, plans, sites
from netrel.report.alerts import alerts
from netrel.report.causes import leading_causes, single_points
from netrel.report.diff.changes import caveats, change
from netrel.report.text import joined, one_line
from netrel.report.types import AnyFigure, ResultData, result_data

_COLOURS = {"met": "green", "missed": "bold red", "undecided": "bold yellow", "neutral": "bold"}
_RIGHT_ALIGNED = {
    "Cost so far",
    "Availability",
    "Reliability",
    "Down time a year",
    "Result",
    "Target",
    "Users",
}
_MOST_STEPS = 16  # of a plan; the first ones save the most
_MOST_SITES = 100  # rows; more would push the causes and the advice far off the screen
_MOST_SITES_THAT_MEET = 10  # the worst of them show how near the next miss is
_PIPE_WIDTH = 200  # a log or a pipe has no edge to wrap at

Row = dict[str, str]


def console() -> Console:
    """A console that treats all text as plain, with no markup."""
    terminal = Console(markup=False, highlight=False, emoji=False)
    if not terminal.is_terminal:
        terminal.width = _PIPE_WIDTH
    return terminal


def safe_text(terminal: Console, words: str, style: str = "") -> Text:
    """A user's text, without control codes or characters that the terminal cannot encode."""
    words = one_line(words)
    try:
        words.encode(terminal.encoding)
    except UnicodeEncodeError:
        words = words.translate(
            str.maketrans({"–": "-", "≥": ">=", "≤": "<=", "“": '"', "”": '"', "∞": "inf"})
        )
        words = words.encode(terminal.encoding, "backslashreplace").decode(terminal.encoding)
    return Text(words, style)


def print_summary(result: Result) -> None:
    """Print the verdicts and every figure, then who is affected, why, and what to do."""
    terminal, data = console(), result_data(result)
    terminal.print(safe_text(terminal, result.case.get("title", ""), "bold"))
    lead = outline.lead(result.analyses)
    if lead is None:
        print_table(terminal, [_element_row(name, result) for name in outline.by_weight(result.elements, {})])
        terminal.print("This case has no analyses. Add one under `analyses` to get a figure for the network.")
        return
    for alert in alerts(data):
        line = safe_text(terminal, f"{alert.headline} {alert.detail}")
        line.stylize(_COLOURS[alert.tone], 0, len(alert.headline))
        terminal.print(line)
    print_table(
        terminal, [row for name in outline.worst_first(result.analyses) for row in _rows(name, result)]
    )
    for notice in outline.relay_notices(result.analyses):
        terminal.print(safe_text(terminal, notice, "yellow"))
    repeats = outline.repeated_sites(result.analyses)
    for name in outline.worst_first(result.analyses):
        if name not in repeats:
            _print_sites(terminal, name, result)
        _print_plan(terminal, name, result, is_lead=name == lead)
    print_table(terminal, _scenario_rows(result))
    for key, scenario in result.scenarios.items():
        for caveat in caveats(result.analyses, scenario["analyses"])[:1]:
            terminal.print(safe_text(terminal, f"In {key}, {caveat}"))
    title = outline.title(lead, result.analyses[lead])
    print_paragraph(terminal, title if title == lead else f"{title} ({lead})", _explanation(lead, data))
    if swept := [name for name, analysis in result.analyses.items() if analysis.get("vary")]:
        terminal.print(
            safe_text(terminal, f"`netrel report` charts what `vary` gives for {joined(swept, 3)}.")
        )


def print_paragraph(terminal: Console, heading: str, lines: list[str]) -> None:
    """Print the lines, wrapped and indented, under a heading. With no lines, print nothing."""
    if lines:
        terminal.print(safe_text(terminal, heading, "bold"))
    for line in lines:
        for part in safe_text(terminal, line).wrap(terminal, max(terminal.width - 2, 1)):
            terminal.print(f"  {part.plain.rstrip()}", soft_wrap=True)


def _explanation(name: str, result: ResultData) -> list[str]:
    analysis = result["analyses"][name]
    causes = [
        f"{outline.labelled(names[0], result['elements'])} {numbers.share(share)}"
        if len(names) == 1
        else f"{joined(names, 2)}, {numbers.share(share)} each"
        for names, share in leading_causes(analysis)[:3]
    ]
    affected = "" if sites.of(analysis) else first_screen.affected(name, result)  # sites have their table
    alone = [] if sites.of(analysis) else single_points(analysis)
    return [
        *([f"Who is affected: {affected}"] if affected else []),
        *([f"Main causes: {'; '.join(causes)}."] if causes else []),
        *([f"Single points of failure: {joined(alone)}."] if alone else []),
        *(f"{number}. {step}" for number, step in enumerate(first_screen.steps(name, result), 1)),
        *(f"{topic}: {text}" for topic, text in first_screen.findings(name, result).items()),
    ]


def _print_sites(terminal: Console, name: str, result: Result) -> None:
    analysis = result.analyses[name]
    if not (by_site := sites.of(analysis)):
        return
    has_users = sites.has_users(analysis)
    met = sites.with_verdict(analysis, "met")
    left_out = set(met[_MOST_SITES_THAT_MEET:]) if len(met) > 2 * _MOST_SITES_THAT_MEET else set()
    shown = [(site, figure) for site, figure in by_site.items() if site not in left_out][:_MOST_SITES]
    rows = [
        {"Site": site, "Users": numbers.amount(figure.get("users", 1)) if has_users else ""}
        | _figure_cells(figure, analysis, result)
        | {"Main cause (share)": sites.main_cause(figure)}
        for site, figure in shown
    ]
    if len({figure["accuracy"] for figure in by_site.values()}) == 1:
        rows = [row | {"Accuracy": ""} for row in rows]  # the analysis's row has said it
    terminal.print(safe_text(terminal, f"The sites of {name}, worst first", "bold"))
    print_table(terminal, rows)
    if rest := len(by_site) - len(shown):
        meet = ", which all meet their target" if rest == len(left_out) else " too"
        terminal.print(f"`netrel report` lists the other {rest:,} sites{meet}.\n")


def _print_plan(terminal: Console, name: str, result: Result, is_lead: bool) -> None:
    """The lead analysis's plan is put in words further down, with the rest of the advice."""
    analysis = result.analyses[name]
    if "plan" not in analysis:
        return
    yearly = outline.is_yearly(analysis, result.outage_log)
    rows = plans.step_rows(analysis, outline.measure(result.analyses), yearly)
    words = [] if is_lead else [plans.outcome(analysis, yearly), *plans.advice(name, result_data(result))]
    heading = f"The plan for {name}" + (", by the mean of its sites" if sites.of(analysis) else "")
    print_paragraph(terminal, heading, [*words, *([plans.proof(analysis)] if rows else [])])
    print_table(terminal, rows[:_MOST_STEPS])
    if len(rows) > _MOST_STEPS:
        terminal.print(f"`netrel report` lists the other {len(rows) - _MOST_STEPS:,} steps too.")


def print_table(terminal: Console, rows: list[Row]) -> None:
    """Print rows as a table, without the columns that are empty."""
    if not rows:
        return
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, padding=(0, 0, 0, 1))
    for heading in headings:
        table.add_column(heading, justify="right" if heading in _RIGHT_ALIGNED else "left", overflow="fold")
    for row in rows:
        styles = {"Verdict": _COLOURS.get(row.get("Verdict", ""), "")}
        table.add_row(*(safe_text(terminal, row[heading], styles.get(heading, "")) for heading in headings))
    with terminal.capture() as captured:
        terminal.print(table)
    # Rich pads every line to the table's width, which litters a log or a diff.
    terminal.file.write(re.sub(r" +$", "", captured.get(), flags=re.MULTILINE))


def _figure_cells(figure: AnyFigure, analysis: AnalysisResult, result: Result) -> Row:
    """The cells of an analysis's figure, or of one of its levels or sites."""
    yearly = outline.is_yearly(analysis, result.outage_log)
    return {
        outline.measure(result.analyses): numbers.percent(figure),
        "Down time a year": numbers.downtime(figure) if yearly else "",
        "Target": numbers.share_in_full(figure["target"]) if "target" in figure else "",
        "Verdict": figure.get("verdict", ""),
        "Accuracy": figure["accuracy"],
    }


def _rows(name: str, result: Result) -> list[Row]:
    analysis = result.analyses[name]
    if "levels" in analysis:
        levels = sorted(analysis["levels"].items(), key=lambda level: -float(level[0]))
        return [
            {"Analysis": f"{name}, {level}% of traffic"} | _figure_cells(figure, analysis, result)
            for level, figure in levels
        ]
    cells = _figure_cells(analysis, analysis, result)
    if sites.of(analysis):  # the verdict is that of all the sites, which may have targets of their own
        return [{"Analysis": f"{name}, worst site"} | cells | {"Target": sites.target_text(analysis)}]
    return [{"Analysis": name} | cells]


def _scenario_rows(result: Result) -> list[Row]:
    return [
        {
            "Scenario": key,
            "Analysis": label,
            outline.measure(result.analyses): numbers.percent(figure),
            "Change": change(base, figure).text if base else "new",
            "Verdict": verdict or "",
        }
        for key, scenario in result.scenarios.items()
        for name, analysis in scenario["analyses"].items()
        for label, base, figure, verdict in _compared(name, result.analyses.get(name), analysis)
    ]


def _compared(
    name: str, base: AnalysisResult | None, analysis: AnalysisResult
) -> list[tuple[str, AnyFigure | None, AnyFigure, str | None]]:
    """A scenario's figures for one analysis, each with its name, the base's figure and its verdict."""
    if not sites.of(analysis):
        return [(name, base, analysis, outline.verdict(analysis))]
    base_mean = sites.mean(base) if base and sites.of(base) else None
    return [
        (f"{name}, worst site", base, analysis, outline.verdict(analysis)),
        (f"{name}, mean of the sites", base_mean, sites.mean(analysis), None),
    ]


def _element_row(name: str, result: Result) -> Row:
    element = result.elements[name]
    worst_periods = result.outage_log and result.outage_log["estimator"] == "longest-outage"
    return {
        "Element": name,
        "Kind": element["kind"],
        "Availability": numbers.percent(element),
        "Down time a year": "" if worst_periods else numbers.downtime(element),
        "Data from": outline.data_source(element),
    }
