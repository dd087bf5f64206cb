"""Reading results and plans back from `.json` and `.xlsx` files."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from hybrid_lrp.checker import audit
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.readers.documents import parse_json
from hybrid_lrp.instances.io.readers.text import decode, file_bytes
from hybrid_lrp.instances.plan import Plan, plan_from_document
from hybrid_lrp.results.edited_workbook import read_plan_workbook
from hybrid_lrp.results.result import FORMAT, REPORT_SUFFIXES, Result

PlanLike = Plan | Result | Mapping[str, Any] | str | PathLike[str]

_IS_AN_INSTANCE = "is an instance, where a result was expected"


def read_result(path: str | PathLike[str], instance: Instance | None = None) -> Result:
    """The `Result` saved in a `.json` file.

    Args:
        path: the file. A workbook holds only a plan: pass that to `check`.
        instance: the result's `Instance`. With it the plan is checked again, and the result can be
            drawn and written in every format.
    """
    if not isinstance(instance, Instance | None):
        raise InputError(f"expected the result's Instance, not {instance!r}; make it with read")
    if Path(path).suffix.lower() == ".xlsx":
        raise InputError(f"{path}: only the plan is read back from a workbook; pass it to check")
    document = _document(Path(path))
    if "settings" in document:
        raise InputError(f"{path} {_IS_AN_INSTANCE}")
    try:
        result = Result.from_dict(document)
    except InputError as error:
        raise InputError(*(f"{path}: {fault}" for fault in error.faults)) from None
    if instance is not None and instance.problem != result.problem:
        raise InputError(f"{path}: is a {result.problem} result, not a {instance.problem} one")
    checked = audit(instance, result.plan) if instance and result.plan else None
    return replace(result, instance=instance, audit=checked)


def as_plan(given: PlanLike) -> Plan:
    """The plan in a result, in a result file, or in the dict of either."""
    if isinstance(given, Plan):
        return given
    if isinstance(given, Result):
        if given.plan is None:
            raise InputError(f"the result holds no plan: its status is {given.status}")
        return given.plan
    if isinstance(given, Mapping):
        return _plan_in(given, "")
    if not isinstance(given, str | PathLike):
        raise InputError(f"expected a plan, a result or a result file, not {given!r}")
    path = Path(given)
    if path.suffix.lower() == ".xlsx":
        return read_plan_workbook(path)
    return _plan_in(_document(path), str(path))


def _plan_in(document: Mapping[str, Any], file: str) -> Plan:
    name = file or "the result"
    if "settings" in document:
        raise InputError(f"{name} {_IS_AN_INSTANCE}")
    if document.get("plan", document) is None:
        raise InputError(f"{name} holds no plan: its status is {document.get('status')}")
    return plan_from_document(document.get("plan", document), file)


def _document(path: Path) -> Mapping[str, Any]:
    if path.suffix.lower() in REPORT_SUFFIXES:
        raise InputError(f"{path}: only .json and .xlsx results are read back; write one with -o")
    document = parse_json(decode(file_bytes(path), str(path)), str(path))
    if not isinstance(document, Mapping):
        raise InputError(f"{path}: expected one result, not a {type(document).__name__}")
    if document.get("format", FORMAT) != FORMAT:
        cause = f"format {document['format']!r} is not format {FORMAT}"
        raise InputError(f"{path}: {cause}; a newer hybrid-lrp may read it")
    return document
