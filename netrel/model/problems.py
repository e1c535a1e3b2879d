"""What is wrong with the input, and where."""

import difflib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class SourceLocation:
    """A position in a file. Lines and columns count from 1."""

    file: Path
    line: int = 1
    column: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Problem:
    """An error or a warning: what is wrong, and what to do."""

    location: SourceLocation | None
    message: str

    @property
    def place(self) -> SourceLocation | None:
        """The same as `location`. Programs that read `CaseError.problems` rely on this name."""
        return self.location

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.location else self.message

    def seen_from(self, folder: Path) -> str:
        """The text for a result, which must not depend on where the command ran."""
        if self.location is None:
            return self.message
        return f"{relative_name(self.location.file, folder)}:{self.location.line}: {self.message}"


class CaseError(Exception):
    """Bad input. `problems` lists everything that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


def input_error(location: SourceLocation | None, message: str) -> CaseError:
    """The exception for one fault in the input. The message says what is wrong, and what to do."""
    return CaseError(Problem(location, message))


def relative_name(file: Path, folder: Path) -> str:
    """A file's path from a folder, with forward slashes on any system."""
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # another drive, on Windows
        return file.as_posix()


def nearest(name: str, known: Iterable[str], most: int = 3) -> list[str]:
    """The known names that look most like a mistyped one."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    return [by_folded[match] for match in difflib.get_close_matches(name.casefold(), by_folded, most)]


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names for a message: the first few, and how many more there are."""
    names = list(names)
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown
