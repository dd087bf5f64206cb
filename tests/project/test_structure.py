"""What `lint-imports` cannot see: the depth of folders, circles through a package, and names."""

import ast
from collections import Counter

import grimp
import networkx
import pytest

from tests.project.test_packaging import source_files
from tests.support import ROOT

MODULES = [path for path in source_files().values() if path.suffix == ".py"]
CONVENIENCES = ("hybrid_lrp.instances.instance", "hybrid_lrp.results.result")


def test_no_module_is_more_than_two_folders_below_a_top_level_one():
    assert max(len(path.relative_to(ROOT).parent.parts) for path in MODULES) == 3


def test_each_class_has_a_name_of_its_own():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in MODULES)
    classes = (node for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    counts = Counter(node.name.lstrip("_") for node in classes)
    # The table of methods looks for this name in each method's module.
    assert [name for name, count in counts.items() if count > 1] == ["Parameters"]


@pytest.mark.skipif(not (ROOT / "hybrid_lrp" / "instances").is_dir(), reason="it needs the links")
def test_every_circle_of_imports_runs_through_a_public_convenience():
    imports = grimp.build_graph("hybrid_lrp", cache_dir=None)
    graph = networkx.DiGraph(
        (module, imported)
        for module in imports.modules
        for imported in imports.find_modules_directly_imported_by(module)
        if module not in CONVENIENCES
    )
    assert len(graph) > 200
    assert [
        sorted(one) for one in networkx.strongly_connected_components(graph) if len(one) > 1
    ] == []
