"""Compiled code is kept for as long as its sources stand, and no longer."""

import importlib
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import hybrid_lrp
from hybrid_lrp.instances.solver import clock, kernel_cache


@pytest.fixture
def digest_of(tmp_path, monkeypatch):
    """Writes modules into a package of ours in a folder of its own, and digests `top`."""
    monkeypatch.setattr(hybrid_lrp, "__path__", [*hybrid_lrp.__path__, str(tmp_path)])
    (tmp_path / "moved").mkdir()

    def digest(**sources):
        for name, source in {"__init__": "", **sources}.items():
            (tmp_path / "moved" / f"{name}.py").write_text(source)
        importlib.invalidate_caches()
        kernel_cache.source_digest.cache_clear()
        kernel_cache._source.cache_clear()
        return kernel_cache.source_digest("hybrid_lrp.moved.top")

    yield digest
    for name in [name for name in sys.modules if name.startswith("hybrid_lrp.moved")]:
        del sys.modules[name]


@pytest.mark.parametrize("line", ["moved.middle import LIMIT", "moved import middle"])
def test_an_edit_to_a_callee_changes_the_digest_wherever_the_files_stand(digest_of, line):
    callers = {"top": f"from hybrid_lrp.{line}", "middle": "from hybrid_lrp.moved.low import LIMIT"}
    first = digest_of(**callers, low="LIMIT = 1", other="")
    assert digest_of(other="LIMIT = 3") == first
    assert digest_of(low="LIMIT = 2") != first


def test_a_source_that_is_not_found_is_an_error(digest_of):
    with pytest.raises(ModuleNotFoundError):
        digest_of(top="from hybrid_lrp.moved.gone import LIMIT")


TRIPLING = """
from typing import NamedTuple
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.references import by_reference

@by_reference
class Box(NamedTuple):
    values: object
    factor: float

@hot
def scaled(box, index):
    return box.factor * box.values[index]

@kernel
def first(box):
    return scaled(box, 0)
"""


@pytest.fixture
def compiles(digest_of, tmp_path, monkeypatch):
    """Calls a kernel as a new process would, and tells whether that compiled it."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    digest_of(top=TRIPLING)
    kernel_cache.source_digest.cache_clear()
    kernel_cache._source.cache_clear()

    def call():
        sys.modules.pop("hybrid_lrp.moved.top", None)
        module, heard = importlib.import_module("hybrid_lrp.moved.top"), []
        monkeypatch.setattr(clock, "compile_watchers", [lambda: heard.append(True)])
        values = np.array([7.0])
        references = sys.getrefcount(values)
        assert [module.first(module.Box(values, 3.0)) for _ in range(5)] == [21] * 5
        assert sys.getrefcount(values) == references
        return bool(heard)

    return call


def test_a_damaged_file_is_compiled_again(compiles, tmp_path):
    assert [compiles(), compiles()] == [True, False]
    (file,) = (tmp_path / "cache").glob("*.kernel")
    whole = file.read_bytes()
    flipped = whole[:-900] + bytes(byte ^ 1 for byte in whole[-900:-899]) + whole[-899:]
    for damaged in (b"", whole[: len(whole) // 2], flipped):
        file.write_bytes(damaged)
        assert [compiles(), compiles()] == [True, False]


def test_a_cache_that_cannot_be_written_is_still_read(compiles, tmp_path, monkeypatch):
    assert compiles()
    monkeypatch.setattr(kernel_cache, "writable_folder", lambda: None)
    assert not compiles()


def test_a_private_folder_stands_in_for_one_that_cannot_be_made(compiles, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert [compiles(), compiles()] == [True, False]


def test_who_needs_a_kernel_waits_for_whoever_is_compiling_it(compiles):
    first, second = (kernel_cache.CacheEntry("hybrid_lrp.moved.top", "first", "") for _ in "ab")

    def read_in_turn():
        with second.locked():
            return second.read()

    with ThreadPoolExecutor(1) as thread:
        with first.locked():
            waiting = thread.submit(read_in_turn)
            threading.Event().wait(0.1)
            first.write(b"code")
        assert waiting.result() == b"code"


def test_an_edit_between_import_and_call_leaves_no_stale_code(compiles, digest_of, tmp_path):
    module = importlib.import_module("hybrid_lrp.moved.top")
    (tmp_path / "moved" / "top.py").write_text(f"{TRIPLING}# edited")
    module.first(module.Box(np.ones(1), 1.0))
    digest_of()  # a new process knows no digest yet
    assert compiles()
