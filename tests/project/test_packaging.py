"""The wheel holds everything, under one name, and works beside a user's own modules."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT

FOLDERS = ("formulations", "heuristics", "instances")


def source_files():
    """Each file of the product, by its name in the wheel."""
    files = {}
    for folder in ("hybrid_lrp", *FOLDERS):
        for directory, _, names in os.walk(ROOT / folder):  # which follows no links
            for path in (ROOT / directory / name for name in names):
                if path.suffix not in ("", ".pyc"):
                    name = path.relative_to(ROOT).as_posix()
                    files[name if folder == "hybrid_lrp" else f"hybrid_lrp/{name}"] = path
    return files


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """Of the checkout, with plain files for its links, as git makes it on Windows."""
    folder = tmp_path_factory.mktemp("checkout")
    for path in (*source_files().values(), ROOT / "pyproject.toml", ROOT / "README.md"):
        target = folder / path.relative_to(ROOT)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, target)
    for name in FOLDERS:
        (folder / "hybrid_lrp" / name).write_text(f"../{name}")
    return folder


@pytest.fixture(scope="module")
def wheel(copy):
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
    subprocess.run(command, cwd=copy, check=True, capture_output=True)
    with zipfile.ZipFile(next((copy / "dist").glob("*.whl"))) as archive:
        yield archive


def test_the_wheel_holds_every_file_under_one_name(wheel):
    packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert packed == set(source_files())
    assert "hybrid_lrp/py.typed" in packed


def test_it_solves_beside_a_users_own_modules(wheel, tmp_path):
    wheel.extractall(tmp_path / "site")
    (tmp_path / "work" / "instances").mkdir(parents=True)
    for name in ("heuristics.py", "formulations.py", "instances/__init__.py"):
        (tmp_path / "work" / name).write_text("raise SystemExit('the wrong module')")
    script = (
        "import hybrid_lrp as lrp\n"
        "result = lrp.solve(lrp.example('kyiv'), 'exact', time_limit=300)\n"
        "result.write('plan.html')\n"
        "print(lrp.__file__, round(result.objective))"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path / "work", env=environment, text=True
    )
    assert printed.startswith(str(tmp_path / "site")) and printed.split()[-1] == "257580"


def test_a_checkout_without_links_imports_its_own_folders(copy):
    """In its own folder, it comes before any installed copy."""
    script = "import hybrid_lrp as lrp, inspect; print(inspect.getfile(lrp.Instance))"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=copy, text=True)
    assert printed.strip() == str(copy / "instances" / "instance.py")
