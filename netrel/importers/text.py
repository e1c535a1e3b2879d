"""A file's bytes as text, however it was saved. Every reader starts here."""

import codecs
import re
import unicodedata
from pathlib import Path

from netrel.importers.archives import unpacked
from netrel.model.problems import CaseError, Problem, SourceLocation, input_error

MAX_BYTES = 256 * 2**20  # of one file, once unpacked
MAX_DEPTH = 64  # of nesting, in any format

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w.-]{1,40})["']""")
_LATIN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")  # likeliest first
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_BINARY = re.compile(r"[\x01-\x06\x0e-\x19]")
_COLOUR = re.compile(r"\x1b\[[0-9;]*[mK]")  # as in a copy of a terminal
_NOT_TEXT = "this is not a text file; export it as CSV or plain text"
_SAMPLE_BYTES = 64 * 1024


def too_deep(location: SourceLocation) -> CaseError:
    """The error for a file that is nested too deeply."""
    return input_error(location, f"this is nested past the limit of {MAX_DEPTH} levels; flatten it")


def read_text(path: Path, warnings: list[Problem] | None = None) -> str:
    """The text, with \\n line ends. A doubtful guess at the code page is added to `warnings`."""
    return decode(read_bytes(path), path, warnings)


def read_bytes(path: Path) -> bytes:
    """The content, unpacked if it is compressed, as rotated logs are."""
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_BYTES
            data = b"" if too_large else file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise input_error(
            SourceLocation(path), f"this file cannot be read ({reason}); check its path"
        ) from None
    data = unpacked(data, path, MAX_BYTES)
    if too_large or len(data) > MAX_BYTES:
        message = f"this file is past the limit of {MAX_BYTES // 2**20} MB; split it, or drop unused columns"
        raise input_error(SourceLocation(path), message)
    return data


def decode(data: bytes, path: Path, warnings: list[Problem] | None = None) -> str:
    """The bytes as text with \\n line ends, in whichever encoding they turn out to have."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            message = f"this {encoding.upper()} file is damaged or cut short; save it again as UTF-8"
            raise input_error(SourceLocation(path), message) from None
        text = _legacy_text(data.removeprefix(codecs.BOM_UTF8), path, warnings)
    if "\x00" in text:
        if _BINARY.search(text):
            raise input_error(SourceLocation(path), _NOT_TEXT)
        text = text.replace("\x00", "")  # the hole that a crash leaves in a log
    text = text.rstrip("\x1a")  # the end-of-file mark of `copy /a`
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    if not text.isascii():
        # Files that were joined have a mark in the middle too; macOS splits accents from their letters.
        text = unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\xa0", " "))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > 4 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > 4 * odd.count(0):
        return "utf-16-be"
    return None


def _legacy_text(data: bytes, path: Path, warnings: list[Problem] | None) -> str:
    if b"\x00" in data and _BINARY.search(data[:_SAMPLE_BYTES].decode("latin-1")):
        raise input_error(SourceLocation(path), _NOT_TEXT)
    if declared := _DECLARED.match(data):
        try:
            return data.decode(declared[1].decode())
        except (LookupError, ValueError):
            pass
    lines = (line for line in data.splitlines() if not line.isascii())
    sample = bytearray()
    while len(sample) < _SAMPLE_BYTES and (line := next(lines, None)):
        sample += line + b"\n"
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    if 2 * len(_STRAY_BYTE.findall(as_utf8)) <= sum(map(len, _NOT_ASCII.findall(as_utf8))):
        # Mostly UTF-8, with a few bytes pasted in from elsewhere.
        return _STRAY_BYTE.sub(_as_western, data.decode("utf-8", "surrogateescape"))
    if not _oddities(sample.decode("cp1252", "replace")):
        return data.decode("cp1252", "replace")
    encoding = _guess(bytes(sample))
    text = data.decode(encoding, "replace")
    if warnings is not None and (word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)):
        location = SourceLocation(path, text.count("\n", 0, word.start()) + 1)
        message = f"this file is not UTF-8, and was read as {encoding}, which gives '{word[0]}'"
        warnings.append(Problem(location, f"{message}; if that is wrong, save it as UTF-8"))
    return text


def _as_western(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace")


def _guess(sample: bytes) -> str:
    """Statistics need more text than a few place names give, so the common pages are tried first."""
    for encoding in _LATIN_PAGES:
        if not _oddities(sample.decode(encoding, "replace")):
            return encoding
    words = _NOT_ASCII.findall(sample.decode("cp1251", "replace"))
    if all(len(word) > 2 and word.isalpha() and word[1:].islower() for word in words):
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le"]).best()
    return best.encoding if best else "cp1252"


def _oddities(text: str) -> int:
    """How many runs of non-ASCII characters no Latin-script language would write."""
    count = 0
    for run in _NOT_ASCII.finditer(text):
        before, after = text[run.start() - 1 : run.start()], text[run.end() : run.end() + 1]
        word = before + run[0] + after
        if "\ufffd" in word or len(run[0]) > 3:
            count += 1
        elif run[0].isalpha():
            count += before.islower() and run[0][0].isupper()
        else:
            signs = set(run[0]) - set("\xa0’´–—·«»…°×®™")
            inside = after.isalpha() and (before.isalpha() or not signs & set("“‘„¿¡"))
            count += bool(signs) and (inside or any(map(str.isalpha, run[0])))
    return count
