"""The flows of `multi-criteria`, each of one product on one day."""

from numbers import Real
from typing import Any

import numpy as np

from hybrid_lrp.checker.arithmetic import UNKNOWN, totals
from hybrid_lrp.checker.flows import LegFlows
from hybrid_lrp.checker.inspection import Inspection, rows_of
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.instance import Instance


class Calendar:
    """Numbers each (row, product, day) of a tier as one cell. Days count from 0 here."""

    def __init__(self, instance: Instance) -> None:
        self.products = len(instance.products)
        self.days = int(max(instance.supply.day.max(initial=1), instance.demand.day.max(initial=1)))

    def cells(self, rows: Ints, products: Ints, days: Ints) -> Ints:
        known = (rows != UNKNOWN) & (products != UNKNOWN) & (days != UNKNOWN)
        return np.where(known, (rows * self.products + products) * self.days + days, UNKNOWN)

    def split(self, cell: int) -> tuple[int, int, int]:
        rest, day = divmod(cell, self.days)
        return *divmod(rest, self.products), day

    def table(self, size: int, cells: Ints, amounts: Floats) -> Floats:
        """The amounts summed by row, product and day."""
        shape = (size, self.products, self.days)
        return totals(cells, size * self.products * self.days, amounts).reshape(shape)


class DailyFlows(LegFlows):
    """A leg's flows with their products and days. Either may be left out if there is only one."""

    def __init__(self, inspection: Inspection, leg: str, calendar: Calendar) -> None:
        super().__init__(inspection, leg)
        self.products = self._products()
        self.days = self._days(calendar.days)
        self.from_cells = calendar.cells(self.origins, self.products, self.days)
        self.to_cells = calendar.cells(self.destinations, self.products, self.days)

    def _products(self) -> Ints:
        table = self._inspection.instance.products
        only = table.id[0] if len(table) == 1 else None
        ids = [only if flow.product is None else flow.product for flow in self.flows]
        rows = rows_of(table, ids)
        for i in np.flatnonzero(rows == UNKNOWN).tolist():
            if ids[i] is None:
                message = f"{self.name(i)} names no product."
                self._inspection.report("unknown_id", self.ends(i), message)
            else:
                self._inspection.report_unknown("product", ids[i], self.name(i))
        return rows

    def _days(self, last: int) -> Ints:
        def from_zero(day: Any) -> int:
            if day is None and last == 1:
                return 0
            number = isinstance(day, int | Real)
            return int(day) - 1 if number and 1 <= day <= last and day % 1 == 0 else UNKNOWN

        days = np.array([from_zero(flow.day) for flow in self.flows], dtype=np.int64)
        for i in np.flatnonzero(days == UNKNOWN).tolist():
            day = self.flows[i].day
            when = "names no day" if day is None else f"is on day {day!r}"
            message = f"{self.name(i)} {when}, but the days run from 1 to {last}."
            value = day if isinstance(day, int) and abs(day) < 2**63 else None
            self._inspection.report("unknown_day", self.ends(i), message, value, last)
        return days
