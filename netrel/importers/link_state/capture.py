"""A terminal capture, as numbered lines without the marks that pagers and loggers leave."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from netrel.model.problems import CaseError, Problem, SourceLocation, input_error, listing

MAX_LINE_LENGTH = 400  # routers print far shorter lines, and the limit bounds the time of every pattern
EXAMPLES = 4  # in one warning

_PAGER = re.compile(r"<?-{2,4} ?\(?more(?: \d+%)?\)? ?-{2,4}>?", re.IGNORECASE)
_CONTROL = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\x1b[=>]|[\x00-\x08\x0b-\x1f]|\^H")
_LOGGER_TIME = re.compile(r"^\[[^\]]{0,24}\d\d:\d\d:\d\d[^\]]{0,12}\]|^\d\d:\d\d:\d\d(?:\.\d+)?:? ")


@dataclass
class Capture:
    """The file's text, and the warnings about it."""

    file: Path
    text: str
    warnings: list[Problem] = field(default_factory=list)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not empty, with its number. Indentation is dropped, since pagers disturb it."""
        for number, raw in enumerate(self.text.split("\n"), 1):
            line = _PAGER.sub(" ", _CONTROL.sub("", raw[:MAX_LINE_LENGTH]))
            if line := " ".join(_LOGGER_TIME.sub("", line).split()):
                yield number, line

    def ends_at_pager(self) -> bool:
        """Whether the capture stops where the router waited for a key."""
        last = self.text.rstrip().rpartition("\n")[2][:MAX_LINE_LENGTH]
        return _PAGER.fullmatch(_LOGGER_TIME.sub("", _CONTROL.sub("", last)).strip()) is not None

    def warn(self, line: int, message: str) -> None:
        """Adds a warning about that line."""
        self.warnings.append(Problem(SourceLocation(self.file, line), message))

    def warn_once(self, found: Sequence[tuple[int, str]], message: str) -> None:
        """One warning for all the (line, example) pairs, if any. The examples replace {} in `message`."""
        if found:
            examples = listing(dict.fromkeys(example for _, example in found), EXAMPLES)
            self.warn(min(line for line, _ in found), message.format(examples))

    def error(self, line: int, message: str) -> CaseError:
        """An input error at that line, for the caller to raise."""
        return input_error(SourceLocation(self.file, line), message)
