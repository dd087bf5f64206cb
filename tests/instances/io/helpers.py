"""A small instance as a planner would type it, and ways to run commands on files."""

import warnings

import openpyxl
import pytest
from typer.testing import CliRunner

import hybrid_lrp as lrp
from hybrid_lrp.cli.app import build_app

SETTINGS = "name,value\nproblem,siting\nname,Town\ndelivery_unit_cost,0.5\n"
FACILITIES = "id,x,y,capacity,opening_cost\nF1,0,0,2000,10.5\nF2,8,1,,7\n"
CUSTOMERS = 'id,name,x,y,demand\nC1,Café Zürich,1.5,2250.25,1200\n007,"St. Mary, Muar",-3,4,5\n'
DOCUMENT = {
    "format": 1,
    "settings": {"problem": "siting", "name": "Town", "delivery_unit_cost": 0.5},
    "facilities": [
        {"id": "F1", "x": 0, "y": 0, "capacity": 2000, "opening_cost": 10.5},
        {"id": "F2", "x": 8, "y": 1, "opening_cost": 7},
    ],
    "customers": [
        {"id": "C1", "name": "Café Zürich", "x": 1.5, "y": 2250.25, "demand": 1200},
        {"id": "007", "name": "St. Mary, Muar", "x": -3, "y": 4, "demand": 5},
    ],
}


def folder(path, **tables):
    """The instance as CSV files, with some tables replaced by other text or bytes."""
    given = {"settings": SETTINGS, "facilities": FACILITIES, "customers": CUSTOMERS, **tables}
    for name, content in given.items():
        data = content if isinstance(content, bytes) else content.encode()
        (path / f"{name}.csv").write_bytes(data)
    return path


def edited_workbook(path, edit):
    """The instance as a workbook, changed by `edit` and saved by openpyxl."""
    run("convert", folder(path), "-o", path / "town.xlsx")
    workbook = openpyxl.load_workbook(path / "town.xlsx")
    edit(workbook)
    workbook.save(path / "town.xlsx")
    return path / "town.xlsx"


def quietly(action, *arguments, **named):
    """The result of an action that must not warn."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", lrp.InputWarning)
        return action(*arguments, **named)


def faults(action, *arguments, **named):
    with warnings.catch_warnings(), pytest.raises(lrp.InputError) as caught:
        warnings.simplefilter("ignore", lrp.InputWarning)
        action(*arguments, **named)
    return str(caught.value)


def run(*words, exit_code=0):
    result = CliRunner().invoke(build_app(), [*map(str, words)], catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result.output


def delivery(instance):
    return instance.distance_matrix("facility", "customer").tolist()
