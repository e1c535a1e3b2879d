import gzip

import pytest

from netrel.importers import text
from netrel.importers.text import read_text
from netrel.model.problems import CaseError

WESTERN = "from,to\nKöln,Zürich\nSão Paulo,Besançon – “Nord”\n"


def decoded(folder, data):
    (folder / "file").write_bytes(data)
    warnings = []
    return read_text(folder / "file", warnings), [warning.message for warning in warnings]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_marked_and_western_files_need_no_warning(tmp_path, encoding, line_end):
    assert decoded(tmp_path, WESTERN.replace("\n", line_end).encode(encoding)) == (WESTERN, [])


@pytest.mark.parametrize(
    ("names", "encoding"), [("Łódź,Gdańsk", "cp1250"), ("Москва,Казань", "cp1251"), ("Köln,Zürich", "cp850")]
)
def test_another_code_page_is_read_with_a_warning(tmp_path, names, encoding):
    content, warnings = decoded(tmp_path, f"from,to\n{names}\n".encode(encoding))
    assert content == f"from,to\n{names}\n"
    assert encoding in warnings[0]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("Köln,Zürich\n".encode() + b"M\xfcnchen\n", "Köln,Zürich\nMünchen\n"),
        ("Ko\u0308ln\xa0Nord".encode(), "Köln Nord"),
        (b"\xef\xbb\xbfa\n\xef\xbb\xbfb\n\x1a", "a\nb\n"),
        (b"first line\n\x00\x00\x00second \x1b[31mdown\x1b[0m\n", "first line\nsecond down\n"),
        (gzip.compress(b"a,b\r\n", mtime=0), "a,b\n"),
        (b'<?xml version="1.0" encoding="ISO-8859-2"?>\xb3', '<?xml version="1.0" encoding="ISO-8859-2"?>ł'),
    ],
)
def test_what_copying_and_joining_leave_behind(tmp_path, data, expected):
    assert decoded(tmp_path, data)[0] == expected


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01\x02", "not a text file"),
        ("ab".encode("utf-16")[:-1], "cut short"),
        (gzip.compress(b"a" * 100, mtime=0)[:-6], "cut short"),
        (b"a" * 1001, "past the limit"),
        (gzip.compress(b"a" * 100_000, mtime=0), "past the limit"),
    ],
)
def test_refusals(tmp_path, monkeypatch, data, words):
    monkeypatch.setattr(text, "MAX_BYTES", 1000)
    with pytest.raises(CaseError, match=words):
        decoded(tmp_path, data)
