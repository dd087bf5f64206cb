"""One example for each paper, with what is published, corrected or generated in it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from hybrid_lrp.instances.building.build import from_tables
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.examples import blood_banks, generated, kyiv
from hybrid_lrp.instances.instance import Instance


class Example(NamedTuple):
    document: Callable[[], dict[str, Any]]
    source: str
    note: str


EXAMPLES = {
    "medical-depots": Example(
        generated.medical_depots,
        "Serhieiev and Us 2023, Tables 1 and 4",
        "Capacities, costs, limits and total demand are the paper's. "
        "Places and single demands are generated.",
    ),
    "blood-banks": Example(
        blood_banks.document,
        "Banthao 2014, Tables A.1 and A.2",
        "The first 20 hospitals. Four garbled entries are corrected, "
        "and ten missing distances are shortest paths.",
    ),
    "relief": Example(
        generated.relief,
        "After Angarita 2022",
        "Generated, with a mixed fleet. The paper's instances are not published.",
    ),
    "raw-materials": Example(
        generated.raw_materials,
        "After Izdebski et al. 2018",
        "Generated, with two products over two days. No figure is the paper's.",
    ),
    "kyiv": Example(
        kyiv.document,
        "Danchuk, Bakulich and Svatko 2019, Tables 1 to 3",
        "As published, in kg and km. It has no distances between supermarkets, so no tours.",
    ),
}


def example(name: str) -> Instance:
    """A built-in instance.

    `name` is `medical-depots`, `blood-banks`, `relief`, `raw-materials` or `kyiv`.
    """
    name = str(name).removeprefix("example:")
    if name not in EXAMPLES:
        raise InputError(unknown_name("example", name, EXAMPLES))
    return from_tables(EXAMPLES[name].document())
