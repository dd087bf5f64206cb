"""Instance format 1 as JSON, one row a line."""

import json
from pathlib import Path

from hybrid_lrp.instances.building.unbuild import table_rows, unbuild
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.writers.atomic import replacing
from hybrid_lrp.instances.schema import FORMAT

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def write_json(instance: Instance, path: Path) -> None:
    raw = unbuild(instance)
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as file:
        file.write(f'{{\n "format": {FORMAT},\n "settings": {_encode(raw.settings)}')
        for name, table in raw.tables.items():
            file.write(f',\n "{name}": [')
            for position, row in enumerate(table_rows(table)):
                file.write(f"{',' if position else ''}\n  {_encode(row)}")
            file.write("\n ]")
        file.write("\n}\n")
