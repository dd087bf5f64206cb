"""Choosing a writer by the path's extension."""

import os
from pathlib import Path

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.writers.atomic import check_writable


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write `.json`, an `.xlsx` workbook or, for a path with no extension, a CSV folder."""
    kind = instance_file_kind(path)
    if kind == ".json":
        from hybrid_lrp.instances.io.writers.documents import write_json

        write_json(instance, Path(path))
    elif kind == ".xlsx":
        from hybrid_lrp.instances.io.writers.workbooks import write_workbook

        write_workbook(instance, Path(path))
    else:
        from hybrid_lrp.instances.io.writers.folders import write_folder

        write_folder(instance, Path(path))


def instance_file_kind(path: str | os.PathLike[str], also: tuple[str, ...] = ()) -> str:
    """The extension, or "" for a folder, once it is sure that the path can be written."""
    suffix, suffixes = Path(path).suffix.lower(), (".json", ".xlsx", *also)
    ends_in_slash = str(path).endswith(("/", os.sep))
    if suffix in suffixes and not ends_in_slash:
        check_writable(path)
        return suffix
    if not str(path) or (suffix and not ends_in_slash and not os.path.isdir(path)):
        raise InputError(
            f"{path}: cannot write an instance with this extension. Use {', '.join(suffixes)}, "
            "or none for a folder of CSV tables. Plans and maps come from `solve`"
        )
    if os.path.isfile(path):
        raise InputError(f"{path}: is a file, but a path with no extension names a folder")
    check_writable(Path(path, "settings.csv") if os.path.isdir(path) else path)
    return ""
