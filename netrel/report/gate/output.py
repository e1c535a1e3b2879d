"""The gate's findings for a terminal and for GitHub, and its files."""

from collections.abc import Iterator
from pathlib import Path

from netrel.model.problems import SourceLocation, relative_name
from netrel.report.gate.junit import junit
from netrel.report.gate.targets import NO_TARGET, Gate
from netrel.report.terminal import console, print_table, safe_text
from netrel.report.text import printable


def print_gate(gate: Gate) -> None:
    """Print each target's verdict, a line for each that is not met, and the conclusion."""
    terminal = console()
    rows = [
        {
            "Case": str(path),
            "Analysis": finding.name,
            "Result": finding.found,
            "Target": finding.target,
            "Verdict": finding.verdict,
            "Accuracy": finding.accuracy,
        }
        for path, finding in gate.rows
    ]
    print_table(terminal, rows)
    lines = []
    for case in gate.cases:
        lines += [f"{case.path} {NO_TARGET}"] if case.has_no_target else []
        lines += [f"{f.location}: {f.name}: {f.message}" for f in case.findings if f.verdict != "met"]
    for line in lines:
        terminal.print(safe_text(terminal, line), soft_wrap=True)
    terminal.print(
        safe_text(terminal, gate.conclusion, "bold red" if gate.status else "bold"), soft_wrap=True
    )


def annotations(gate: Gate, workspace: Path) -> Iterator[str]:
    """GitHub's workflow commands, with files named from the top of the repository."""

    def command(level: str, location: SourceLocation, title: str, message: str) -> str:
        file = relative_name(location.file, workspace)
        where = f"file={_property(file)},line={location.line},col={location.column},title={_property(title)}"
        return f"::{level} {where}::{_data(message)}"

    for case in gate.cases:
        for problem in case.problems:
            yield command(
                "error", problem.location or SourceLocation(case.path), "Bad input", problem.message
            )
        for finding in case.findings:
            if finding.verdict != "met":
                title = f"Target {finding.verdict}"
                yield command("error", finding.location, title, f"{finding.name}: {finding.message}")
        if case.has_no_target:
            level = "error" if gate.require_target else "warning"
            yield command(level, SourceLocation(case.path), "No target", f"This case {NO_TARGET}")


def _data(text: str) -> str:
    return printable(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")


def summary(gate: Gate) -> str:
    """The findings as Markdown, for a CI job's summary page."""
    from netrel.report.templating import markdown_environment

    return markdown_environment(None).get_template("check.md.j2").render(gate=gate, no_target=NO_TARGET)


def write_files(gate: Gate, junit_file: Path | None, summary_file: Path | None) -> None:
    """Write the JUnit file and add to the summary file, where each is asked for."""
    if junit_file:
        junit_file.parent.mkdir(parents=True, exist_ok=True)
        junit_file.write_bytes(junit(gate).encode())
    if summary_file:
        summary_file.parent.mkdir(parents=True, exist_ok=True)
        with summary_file.open("a", encoding="utf-8", newline="\n") as file:  # other commands add to it too
            file.write("\n" + summary(gate))
