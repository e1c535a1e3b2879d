"""Unpacks a file that is compressed with gzip, bzip2 or xz, or is alone in a zip archive."""

import io
import re
import zlib
from pathlib import Path

from netrel.model.problems import SourceLocation, input_error, listing

MAX_LAYERS = 3  # as in a gzipped log that was zipped to be mailed
MAX_XZ_MEMORY = 256 * 2**20  # xz -9 needs 65 MB; a header can ask for gigabytes

_MARKS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P)"),
    "xz": re.compile(rb"\xfd7zXZ\x00"),
    "zip": re.compile(rb"PK\x03\x04"),
}
_NOT_READ = {
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd"),
    "7z": re.compile(rb"7z\xbc\xaf\x27\x1c"),
    "RAR": re.compile(rb"Rar!\x1a\x07"),
    "tar": re.compile(rb".{257}ustar(?:\x00|  \x00)", re.DOTALL),
}
_OF_A_SPREADSHEET = ("xl/", "[Content_Types].xml", "mimetype")


def unpacked(data: bytes, path: Path, max_bytes: int) -> bytes:
    """The content, cut off one byte past `max_bytes`. A spreadsheet, which is a zip too, stays packed."""
    for _ in range(MAX_LAYERS):
        kind = next((kind for kind, mark in _MARKS.items() if mark.match(data)), None)
        content = None if kind is None or len(data) > max_bytes else _content(kind, data, path, max_bytes + 1)
        if content is None:
            break
        data = content
    for kind, mark in _NOT_READ.items():
        if mark.match(data):
            message = f"this is a {kind} archive, which is not read; unpack it, or use gzip, bzip2, xz or zip"
            raise input_error(SourceLocation(path), message)
    return data


def _content(kind: str, data: bytes, path: Path, size: int) -> bytes | None:
    import bz2
    import gzip
    import lzma
    import zipfile

    try:
        if kind == "zip":
            return _only_member(data, path, size)
        if kind == "xz":
            return _unxz(data, size)
        file = io.BytesIO(data)
        return (gzip.GzipFile(fileobj=file) if kind == "gzip" else bz2.BZ2File(file)).read(size)
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        message = f"this {kind} archive is damaged or cut short; copy it again"
    except RuntimeError:
        message = "this zip archive has a password, or a method that is not read; unpack it"
    raise input_error(SourceLocation(path), message)


def _unxz(data: bytes, size: int) -> bytes:
    import lzma

    content = b""
    while data and len(content) < size:  # files that were joined hold one stream after another
        stream = lzma.LZMADecompressor(memlimit=MAX_XZ_MEMORY)
        content += stream.decompress(data, size - len(content))
        if not stream.eof and len(content) < size:
            raise EOFError
        data = stream.unused_data.lstrip(b"\x00")
    return content


def _only_member(data: bytes, path: Path, size: int) -> bytes | None:
    """None for a spreadsheet, even a damaged one: its reader has the better message."""
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except zipfile.BadZipFile:
        if path.suffix.lower() == ".zip":
            raise
        return None
    if any(name.startswith(_OF_A_SPREADSHEET) for name in archive.namelist()):
        return None
    names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/|(^|/)\.DS_Store$", name)]
    if len(names) != 1:
        held = f"{len(names):,} files ({listing(names, 4)})" if names else "no file"
        raise input_error(
            SourceLocation(path), f"this zip archive holds {held}; unpack it, and list each file"
        )
    with archive.open(names[0]) as member:
        return member.read(size)
