"""The files that a command writes: none may replace an input, or mix with older ones."""

import re
from collections.abc import Sequence
from pathlib import Path

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.io.writers.atomic import check_writable

_SEVERAL_NAMES = re.compile(r"\.[a-z]{3,7},", re.IGNORECASE)


def check_outputs(paths: Sequence[Path] | None, instance: str, plans: Sequence[Path] = ()) -> None:
    """Refuse a name that would replace an input or a table in its folder, or that is two names."""
    for path in paths or ():
        if _SEVERAL_NAMES.search(path.name):
            raise InputError(f"{path}: repeat -o for each file")
        is_table = path.suffix.lower() == ".csv" and _is_same(path.parent, Path(instance))
        if is_table or _is_same(path, Path(instance)):
            what = "in the instance's folder" if is_table else "the instance"
            raise InputError(f"{path}: this is {what}; choose another name")
        if any(_is_same(path, plan) for plan in plans):
            raise InputError(f"{path}: this is a plan to compare; choose another name")


def _is_same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def check_plan_folder(folder: Path | None) -> None:
    """Refuse now a folder that cannot be written, or whose older plans would mix with the new."""
    if folder is None:
        return
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"--save-plans {folder}: name a new or an empty folder")
    check_writable(folder / "1.json" if folder.exists() else folder)
