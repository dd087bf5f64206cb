"""`tests/compatibility` leaves nothing out. For a new name or column, add a file to it."""

import json

import hybrid_lrp as lrp
from hybrid_lrp.instances.columns import columns_of
from hybrid_lrp.instances.schema import TABLES, Settings
from tests.support import ROOT

FROZEN = ROOT / "tests" / "compatibility"


def documents(pattern):
    return [json.loads(path.read_text(encoding="utf-8")) for path in FROZEN.rglob(pattern)]


def test_every_public_name_is_frozen():
    frozen = {name for one in documents("interface_*.json") for name in one["arguments"]}
    assert set(lrp.__all__) - frozen == {"InputError", "InputWarning"}  # these have no signature


def test_every_column_and_setting_is_in_a_frozen_instance():
    instances = [one for one in documents("*.json") if "settings" in one]
    assert columns_of(Settings).keys() <= {name for one in instances for name in one["settings"]}
    for table, declared in TABLES.items():
        used = {column for one in instances for row in one.get(table, ()) for column in row}
        assert columns_of(declared).keys() <= used, table
