"""The gate's findings as JUnit XML, with only the elements and attributes of Jenkins's junit-10.xsd."""

from xml.etree import ElementTree

from netrel.report.gate.targets import NO_TARGET, CheckedCase, Gate
from netrel.report.text import one_line, printable

_COUNTED_TAGS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def junit(gate: Gate) -> str:
    """A suite for each case and a test for each target. It holds no times, so that it repeats."""
    root = ElementTree.Element("testsuites", name="netrel check")
    root.extend([_suite(case, gate.require_target) for case in gate.cases])
    for group in (root, *root):
        group.attrib |= {name: str(len(list(group.iter(tag)))) for name, tag in _COUNTED_TAGS.items()}
    del root.attrib["skipped"]  # the schema allows it only on a suite
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{printable(ElementTree.tostring(root, "unicode"))}\n'


def _suite(case: CheckedCase, require_target: bool) -> ElementTree.Element:
    path = case.path.as_posix()
    suite = ElementTree.Element("testsuite", name=path)

    def add_test(name: str, tag: str, kind: str, message: str) -> None:
        test = ElementTree.SubElement(suite, "testcase", classname=path, name=name)
        outcome = ElementTree.SubElement(test, tag)
        outcome.text = message
        if tag != "system-out":
            outcome.attrib = {"message": one_line(message)} | ({"type": kind} if tag != "skipped" else {})

    # A test has no attribute for a file or a line, so each message starts with them.
    for finding in case.findings:
        where = f"{finding.location.file.as_posix()}:{finding.location.line}"
        tag = "system-out" if finding.verdict == "met" else "failure"
        add_test(finding.name, tag, finding.verdict, f"{where}: {finding.message}")
    if case.problems:
        add_test("input", "error", "bad input", "\n".join(map(str, case.problems)))
    if case.has_no_target:
        add_test("targets", "failure" if require_target else "skipped", "no target", f"{path} {NO_TARGET}")
    return suite
