"""The table that `netrel run` prints."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from netrel.model.result import Json, Result
from netrel.report import numbers
from netrel.report.text import one_line


def print_summary(result: Result) -> None:
    table = Table("Analysis", "Reliability", "Accuracy", box=box.SIMPLE_HEAD)
    for name, analysis in result.analyses.items():
        table.add_row(*_row(name, analysis))
    Console().print(table)


def _row(name: str, analysis: Json) -> list[Text]:
    return [Text(one_line(cell)) for cell in (name, numbers.percent(analysis), analysis["accuracy"])]
