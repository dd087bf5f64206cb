"""Compiled code is kept for as long as its sources stand, and no longer."""

import importlib
import sys

import pytest

import hybrid_lrp
from hybrid_lrp.instances.solver import kernel_cache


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
