"""Damaged and oversized files meet `InputError`, and nothing else."""

import contextlib
import copy
import io
import json
import random
import zipfile

import pytest

import hybrid_lrp as lrp
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.io.writers import write_instance
from tests.instances.io.helpers import DOCUMENT, faults, folder
from tests.instances.io.test_benchmarks import FILES
from tests.support import cases

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.filterwarnings("ignore::hybrid_lrp.InputWarning"),
]
ROUNDS = 100
PIECES = [*b'; , " - . 0 1e999 nan capacity < / { [ id Total'.split(), b"\n", b"\0", b"\xff", b" "]
PIECES += [b"9" * 400, b"\t", b"\r"]
VALUES = [
    None,
    "",
    -1,
    1e308,
    10**400,
    0.5,
    True,
    "x",
    "\ud800",
    [],
    [[]],
    {},
    {"id": {}},
    [1],
    "F1",
]


def damaged(data, generator):
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(len(data) + 1)
        lost = generator.choice([0, 0, 1, 1, 3, 12, len(data)])
        data = data[:at] + generator.choice([b"", *PIECES]) + data[at + lost :]
    return data


def put(path, data):
    path.unlink(missing_ok=True)  # overwriting makes some file systems wait for the disk
    path.write_bytes(data)


def survives(path):
    """Whatever is read can be written again."""
    with contextlib.suppress(lrp.InputError):
        json.dumps(lrp.read(path).to_dict(), allow_nan=False, ensure_ascii=False).encode()
        return True
    return False


def assert_both_outcomes(outcomes):
    assert set(outcomes) == {True, False}


def test_damaged_benchmark_and_json_text(tmp_path):
    generator, outcomes = random.Random(1), []
    for text in [*FILES.values(), json.dumps(DOCUMENT)] * (ROUNDS // 2):
        put(tmp_path / "a", damaged(text.encode(), generator))
        outcomes.append(survives(tmp_path / "a"))
    assert_both_outcomes(outcomes)


def test_json_with_wrong_values(tmp_path):
    generator, outcomes = random.Random(2), []
    documents = [case.document for case in cases(*PROBLEMS)[::9]] + [json.loads(FILES["schneider"])]
    for _ in range(3 * ROUNDS):
        node = document = copy.deepcopy(generator.choice(documents))
        while True:
            key = generator.choice([*node] if isinstance(node, dict) else range(len(node)))
            if not isinstance(node[key], dict | list) or not node[key] or generator.random() < 0.2:
                break
            node = node[key]
        node[key] = generator.choice(VALUES)
        put(tmp_path / "a.json", json.dumps(document).encode())
        outcomes.append(survives(tmp_path / "a.json"))
    assert_both_outcomes(outcomes)


def test_damaged_csv_files(tmp_path):
    generator, outcomes = random.Random(3), []
    folder(tmp_path, distances=",C1,007\nF1,1,2\n", distances_2="from,to,distance\nF2,C1,3\n")
    for path in sorted(tmp_path.iterdir()) * ROUNDS:
        whole = path.read_bytes()
        put(path, damaged(whole, generator))
        outcomes.append(survives(tmp_path))
        put(path, whole)
    assert_both_outcomes(outcomes)


def test_damaged_workbooks(tmp_path):
    generator, outcomes, path = random.Random(4), [], tmp_path / "a.xlsx"
    write_instance(lrp.from_tables(DOCUMENT), path)
    whole = path.read_bytes()
    with zipfile.ZipFile(io.BytesIO(whole)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for _ in range(ROUNDS // 2):
        put(path, damaged(whole, generator))
        outcomes.append(survives(path))
        victim = generator.choice([*parts])
        path.unlink()
        with zipfile.ZipFile(path, "w") as archive:
            for name, data in parts.items():
                archive.writestr(name, damaged(data, generator) if name == victim else data)
        outcomes.append(survives(path))
    assert_both_outcomes(outcomes)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", b"", "is empty"),
        ("a.json", b'{"settings": {,}}', "line 1, column 15"),
        ("a.json", b'{"format": 2}', "a newer hybrid-lrp"),
        ("a.json", b'{"name": "a", "name": "b"}', "'name' is there twice"),
        ("a.json", b"[" * 100_000, "nested too deeply"),
        ("a.json", b'{"status": "optimal", "plan": {}}', "is a result, not an instance"),
        ("a.xlsx", b"id,x\n", "is not a workbook"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        ("a.csv", b"id,x\n", "hybrid-lrp import"),
        ("a.txt", b"Dear Sir", "this is not an instance"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_wrong_file_is_explained(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    assert message in faults(lrp.read, tmp_path / name)


def test_a_file_past_the_limit_is_not_opened(tmp_path):
    with (tmp_path / "a.json").open("wb") as file:
        file.truncate(500_000_001)
    assert "limit of 500 MB" in faults(lrp.read, tmp_path / "a.json")


@pytest.mark.parametrize(("table", "most"), [("customers", 20_000), ("facilities", 2_000)])
def test_rows_past_the_limit_stop_the_reading(tmp_path, table, most):
    rows = "id,x,y\n" + "".join(f"P{n},0,0\n" for n in range(most))
    assert len(getattr(lrp.read(folder(tmp_path, **{table: rows})), table)) == most
    # The open quote at the far end would be the fault, if the reader got there.
    for more in ("Q,0,0\n", "Q,0,0\n" * 1000 + '"'):
        assert f"limit of {most:,}" in faults(lrp.read, folder(tmp_path, **{table: rows + more}))
