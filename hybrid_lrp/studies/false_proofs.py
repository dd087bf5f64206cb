"""A study sees many runs of one instance, so one run's plan may refute another's proof."""

import contextlib
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from hybrid_lrp.instances.solver.run import FalseProofWarning, is_refuted, warn_of_false_proof
from hybrid_lrp.reports.tables import Row
from hybrid_lrp.studies.rows import known

REFUTED = "its proof was false, and has been dropped"


@contextlib.contextmanager
def diverting_false_proofs(handle: Callable[[str, Callable[[], None]], None]) -> Iterator[None]:
    """Give `handle` the text of each such warning, and a function that would show it."""
    show = warnings.showwarning

    def divert(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, FalseProofWarning):
            handle(str(message), lambda: show(message, category, *where, **more))
        else:
            show(message, category, *where, **more)

    warnings.showwarning = divert
    try:
        yield
    finally:
        warnings.showwarning = show


@contextlib.contextmanager
def each_false_proof_once() -> Iterator[None]:
    """Show a false claim once, however many runs make it and however many plans refute it."""
    claims: set[str] = set()

    def show_if_new(text: str, show: Callable[[], None]) -> None:
        if (claim := text.partition(", but one costs")[0]) not in claims:
            claims.add(claim)
            show()

    with diverting_false_proofs(show_if_new):
        yield


def drop_false_proofs(rows: Sequence[Row]) -> None:
    """Take from the rows of one instance what its cheapest plan refutes, with a warning.

    As in `unrefuted`, a method that has made one false claim is not believed in any.
    """
    cheapest = min(known(rows, "objective"), default=math.inf)
    claims = [
        (math.inf if row["status"] == "infeasible" else row["lower_bound"], row) for row in rows
    ]
    refuted = {
        _prover(row): bound for bound, row in claims if bound and is_refuted(bound, cheapest)
    }
    for method, bound in refuted.items():
        warn_of_false_proof(bound, cheapest, method)
    for bound, row in claims:
        if bound is not None and _prover(row) in refuted:
            row |= {"lower_bound": None, "bound_method": None, "gap": None}
            if row["objective"] is not None:
                row["status"] = "feasible"
            elif row["status"] in ("infeasible", "bound"):
                row |= {"status": "unknown", "reason": REFUTED}


def _prover(row: Row) -> str:
    return row["bound_method"] or row["method"]
