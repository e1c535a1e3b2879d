"""What `netrel run` prints: each figure, its verdict, and what to do first."""

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from netrel.model.result import Result
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.elements import ElementResult
from netrel.model.results.figures import Figure
from netrel.report import advice, numbers, outline
from netrel.report.diff.changes import change
from netrel.report.text import joined, one_line
from netrel.report.types import result_data

_COLOURS = {"met": "green", "missed": "bold red", "undecided": "bold yellow"}
_FIGURES = {"Reliability", "Unreliability", "Down a year", "Target"}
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
    """Print every analysis and scenario, then the causes and advice for the leading analysis."""
    terminal = console()
    terminal.print(safe_text(terminal, result.case.get("title", ""), "bold"))
    lead = outline.lead(result.analyses)
    if lead is None:
        print_table(terminal, [_element_row(name, element) for name, element in result.elements.items()])
        terminal.print("This case has no analyses. Add one under `analyses` to get a figure for the network.")
        return
    print_table(
        terminal, [row for name, analysis in result.analyses.items() for row in _rows(name, analysis)]
    )
    print_table(terminal, _scenario_rows(result))
    steps = advice.advice(lead, result_data(result))
    if shares := advice.every_cause(result.analyses[lead])[:3]:
        steps.insert(
            0, f"Main causes: {joined([f'{name} ({numbers.share(part)})' for name, part in shares])}."
        )
    steps += [
        f"{name} meets its target in the model, but did not in the log."
        for name, _ in advice.missed_in_the_log(result_data(result))
    ]
    if steps:
        terminal.print(safe_text(terminal, outline.title(lead, result.analyses[lead]), "bold"))
    for step in steps:
        terminal.print(Padding.indent(safe_text(terminal, step), 2))


def print_table(terminal: Console, rows: list[Row]) -> None:
    """Print rows as a table. Empty columns are left out, and so is a redundant one if space is short."""
    if not rows:
        return
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    needed = sum(max(len(heading), *(len(row[heading]) for row in rows)) + 2 for heading in headings)
    if needed > terminal.width and "Unreliability" in headings:
        headings.remove("Unreliability")
    table = Table(box=box.SIMPLE_HEAD, padding=(0, 0, 0, 1))
    for heading in headings:
        table.add_column(heading, justify="right" if heading in _FIGURES else "left", overflow="fold")
    for row in rows:
        styles = {"Verdict": _COLOURS.get(row.get("Verdict", ""), "")}
        table.add_row(*(safe_text(terminal, row[heading], styles.get(heading, "")) for heading in headings))
    terminal.print(table)


def figure_cells(figure: Figure, yearly: bool) -> Row:
    """A figure's table cells, by heading. `yearly` says whether it is a share of time."""
    return {
        "Reliability": numbers.percent(figure),
        "Unreliability": numbers.unreliability(figure),
        "Down a year": numbers.downtime(figure) if yearly else "",
        "Accuracy": figure["accuracy"],
        "Target": numbers.share_in_full(figure["target"]) if "target" in figure else "",
        "Verdict": figure.get("verdict", ""),
    }


def _rows(name: str, analysis: AnalysisResult) -> list[Row]:
    yearly = "downtime_minutes_per_year" in analysis
    if "levels" in analysis:
        levels = sorted(analysis["levels"].items(), key=lambda level: -float(level[0]))
        return [
            {"Analysis": f"{name}, {level}% of traffic"} | figure_cells(at, yearly) for level, at in levels
        ]
    return [{"Analysis": name} | figure_cells(analysis, yearly)]


def _scenario_rows(result: Result) -> list[Row]:
    return [
        {
            "Scenario": key,
            "Analysis": name,
            "Reliability": numbers.percent(analysis),
            "Change": change(result.analyses[name], analysis).text if name in result.analyses else "new",
            "Verdict": outline.verdict(analysis) or "",
        }
        for key, scenario in result.scenarios.items()
        for name, analysis in scenario["analyses"].items()
    ]


def _element_row(name: str, element: ElementResult) -> Row:
    return {
        "Element": name,
        "Kind": element["kind"],
        "Reliability": numbers.percent(element),
        "Down a year": numbers.downtime(element),
        "Figure from": element["source"],
    }
