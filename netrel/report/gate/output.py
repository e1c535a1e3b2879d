"""The gate's findings for a terminal, for a CI server's test view, and for GitHub."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from netrel.model.problems import SourceLocation, relative_name
from netrel.report.gate.targets import NO_TARGET, CheckedCase, Gate
from netrel.report.terminal import console, figure_cells, print_table, safe_text
from netrel.report.text import one_line, printable


def print_gate(gate: Gate) -> None:
    """Print each target's verdict, a line for each that is not met, and the conclusion."""
    terminal = console()
    rows = [
        {"Case": str(case.path), "Analysis": finding.target.name}
        | figure_cells(finding.target.figure, yearly=False)
        for case in gate.cases
        for finding in case.findings
    ]
    print_table(terminal, rows)
    lines = []
    for case in gate.cases:
        lines += [f"{case.path} {NO_TARGET}"] if case.has_no_target else []
        lines += [
            f"{f.location}: {f.target.name}: {f.message}" for f in case.findings if f.target.verdict != "met"
        ]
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
            if finding.target.verdict != "met":
                title = f"Target {finding.target.verdict}"
                yield command("error", finding.location, title, f"{finding.target.name}: {finding.message}")
        if case.has_no_target:
            level = "error" if gate.require_target else "warning"
            yield command(level, SourceLocation(case.path), "No target", f"This case {NO_TARGET}")


def _data(text: str) -> str:
    return printable(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")


def junit(gate: Gate) -> str:
    """A suite for each case and a test for each target. It holds no times, so that it repeats."""
    root = ElementTree.Element("testsuites", name="netrel check")
    root.extend([_suite(case, gate.require_target) for case in gate.cases])
    for group in (root, *root):
        counted = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
        group.attrib |= {name: str(len(list(group.iter(tag)))) for name, tag in counted.items()}
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{printable(ElementTree.tostring(root, "unicode"))}\n'


def _suite(case: CheckedCase, require_target: bool) -> ElementTree.Element:
    suite = ElementTree.Element("testsuite", name=case.path.as_posix())

    def test(name: str, location: SourceLocation, tag: str, kind: str, message: str) -> None:
        where = {
            "classname": case.path.as_posix(),
            "file": location.file.as_posix(),
            "line": str(location.line),
        }
        outcome = ElementTree.SubElement(ElementTree.SubElement(suite, "testcase", where, name=name), tag)
        outcome.text = message
        if tag != "system-out":
            outcome.attrib = {"message": one_line(message)} | ({"type": kind} if tag != "skipped" else {})

    for finding in case.findings:
        verdict = finding.target.verdict
        tag = "system-out" if verdict == "met" else "failure"
        test(finding.target.name, finding.location, tag, verdict, finding.message)
    if case.problems:
        location = case.problems[0].location or SourceLocation(case.path)
        test("input", location, "error", "bad input", "\n".join(map(str, case.problems)))
    if case.has_no_target:
        tag = "failure" if require_target else "skipped"
        test("targets", SourceLocation(case.path), tag, "no target", f"This case {NO_TARGET}")
    return suite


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
