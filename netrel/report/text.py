"""Keep a user's text as text, wherever it is written."""

import re
import unicodedata

# Control characters, halves of surrogate pairs, what XML forbids, and marks that reorder the text after them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|#$")
# GitHub finds mentions, references, emoji and bare addresses after it has undone escapes.
_GITHUB_LINKS = re.compile(
    r"@(?=\w)|#(?=\d)|:(?=//|[\w+-]+:)(?!\d\d:)|\bwww(?=\.)|\bGH(?=-\d)", re.IGNORECASE
)
_BLOCK_START = re.compile(r"^(?:[-+=#]|\d+(?=[.)](?: |$)))")
_WORD_JOINER = "\u2060"


def printable(text: str) -> str:
    """Replace control characters and text-direction marks with U+FFFD."""
    return _UNPRINTABLE.sub("\ufffd", text)


def one_line(text: str) -> str:
    """Printable text, with each run of white space as one space."""
    return printable(" ".join(text.split()))


def markdown(text: str) -> str:
    """Text for the inside of a Markdown line or table cell. Outer spaces are kept, as one."""
    text = printable(re.sub(r"\s+", " ", text))
    text = _GITHUB_LINKS.sub(lambda found: found[0] + _WORD_JOINER, text)
    text = _MARKDOWN_SIGNS.sub(lambda found: "\\" + found[0], text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown_line(line: str) -> str:
    """Stop escaped text at the start of a line from opening a list or a heading."""
    return _BLOCK_START.sub(lambda found: found[0] + "\\" if found[0].isdigit() else "\\" + found[0], line)


def slug(text: str) -> str:
    """A piece of a file name or an anchor. Different texts may give the same one."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", plain.lower())[:48].strip("-") or "x"


def shortened(text: str, most: int) -> str:
    """Cut text to `most` characters, in the middle, since network names tend to differ at their ends."""
    text = one_line(text)
    if len(text) <= most:
        return text
    return f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"


def width(text: str, size: float) -> float:
    """A generous guess at the width of a label in a sans-serif font."""
    ems = 0.0
    for letter in text:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw%…":
            ems += 1.0
        else:
            ems += 0.36 if letter in " .,:;iljtf'()/-" else 0.72 if letter.isupper() else 0.62
    return ems * size


def joined(names: list[str], most: int = 6) -> str:
    """List names in a sentence, as `a, b and c`. Those past `most` are counted."""
    if len(names) > most + 1:  # a last name is as short as "1 more"
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
