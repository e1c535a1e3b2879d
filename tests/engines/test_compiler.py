"""A kernel's cache: a fault in it costs a compilation, and nothing else."""

import numba
import pytest
from numba.core import caching

from netrel.engines.compiler import Compiler


def compiled(sources):
    def add(first, second):
        return first + second

    return Compiler(sources).entry_point(add)


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


def loads_from_the_cache(*sources):
    function = compiled(sources)
    assert function(2, 3) == 5
    return bool(function.stats.cache_hits)


def test_the_second_use_is_loaded():
    assert [loads_from_the_cache(), loads_from_the_cache()] == [False, True]


def test_a_change_to_any_source_is_compiled_afresh(tmp_path):
    source = tmp_path / "part.py"
    source.write_text("LIMIT = 1")
    assert [loads_from_the_cache(source), loads_from_the_cache(source)] == [False, True]
    source.write_text("LIMIT = 2")
    assert not loads_from_the_cache(source)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_cut_short_is_replaced(tmp_path, suffix):
    loads_from_the_cache()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    assert [loads_from_the_cache(), loads_from_the_cache()] == [False, True]


@pytest.mark.parametrize(("owner", "step"), [(caching.tempfile, "TemporaryFile"), (caching.os, "replace")])
def test_it_works_where_no_folder_or_no_file_can_be_written(monkeypatch, owner, step):
    def refuse(*_, **__):
        raise PermissionError("read-only")

    monkeypatch.setattr(owner, step, refuse)
    assert [loads_from_the_cache(), loads_from_the_cache()] == [False, False]
