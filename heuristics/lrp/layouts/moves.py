"""Random changes to a layout. Those that change its size return the new number of rows."""

import math

from hybrid_lrp.heuristics.lrp.layouts.data import DEPOT, SOURCE, TOUR, VEHICLE, LayoutSpace
from hybrid_lrp.heuristics.lrp.layouts.estimate import NONE, tour_end
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.solver.kernels import hot, step
from hybrid_lrp.instances.solver.random import RandomState, below, uniform

FAR = 1e100  # for a missing lane, so that differences of lengths stay numbers


@step
def change_layout(sites: LayoutSpace, rows: Ints, count: int, random: RandomState) -> int:
    if sites.has_trunk and count > 0 and uniform(random) < 0.5:
        change_trunk(sites, rows, count, random)
        return count
    # Mostly a swap; else one more or one fewer, by itself or with a swap.
    kind = below(random, 10)
    closing = 1 + (kind == 6) - (kind == 7) + (kind == 9) * below(random, 2)
    opening = 1 + (kind == 8) - (kind == 5) + (kind == 9) * below(random, 2)
    centre = rows[below(random, count), DEPOT] if count else below(random, len(sites.depots))
    for number in range(closing):
        depot = centre if number == 0 else pick_depot(sites, rows, count, centre, True, random)
        row = row_of(rows, count, depot)
        if row != NONE and not sites.depots[depot].forced:
            count = delete_row(rows, count, row)
    for _ in range(opening):
        depot = pick_depot(sites, rows, count, centre, False, random)
        if depot != NONE and count < sites.max_open:
            count = place(sites, rows, count, depot, random)
    return count


@hot
def row_of(rows: Ints, count: int, depot: int) -> int:
    for row in range(count):
        if rows[row, DEPOT] == depot:
            return row
    return NONE


@step
def pick_depot(
    sites: LayoutSpace, rows: Ints, count: int, centre: int, is_open: bool, random: RandomState
) -> int:
    """An open or a closed depot, more likely one that resembles `centre`."""
    depots = len(sites.depots)
    first = int(depots ** uniform(random) - 1) if uniform(random) < 0.7 else below(random, depots)
    for offset in range(depots):
        depot = sites.similar[centre, (first + offset) % depots]
        if (row_of(rows, count, depot) != NONE) == is_open and not sites.depots[depot].barred:
            return depot
    return NONE


@hot
def copy_row(source: Ints, row: int, target: Ints, position: int) -> None:
    for column in range(4):
        target[position, column] = source[row, column]


@step
def delete_row(rows: Ints, count: int, row: int) -> int:
    for later in range(row + 1, count):
        copy_row(rows, later, rows, later - 1)
    return count - 1


@step
def place(sites: LayoutSpace, rows: Ints, count: int, depot: int, random: RandomState) -> int:
    """Open a depot: on the nearest trunk route, on a random one, or on one of its own."""
    chance = uniform(random)
    if sites.has_trunk and count > 0 and chance < 0.75:
        tour = rows[below(random, count), TOUR] if chance < 0.3 else NONE
        return join_tour(sites, rows, count, depot, tour)
    label = 0
    for row in range(count):
        label = max(label, rows[row, TOUR] + 1)
    rows[count, DEPOT], rows[count, TOUR] = depot, label
    rows[count, SOURCE] = pick_source(sites, rows, count, depot, random) if sites.has_trunk else 0
    rows[count, VEHICLE] = below(random, len(sites.trunk.vehicles))
    return count + 1


@step
def join_tour(sites: LayoutSpace, rows: Ints, count: int, depot: int, tour: int) -> int:
    """Insert a depot where it adds least length, on the given trunk route or on any."""
    least, position, beside = math.inf, 0, 0
    for row in range(count):
        if tour != NONE and rows[row, TOUR] != tour:
            continue
        for side in range(2):
            near, other = row + 2 * side - 1, len(sites.depots) + rows[row, SOURCE]
            if 0 <= near < count and rows[near, TOUR] == rows[row, TOUR]:
                other = rows[near, DEPOT]
            here, there = (rows[row, DEPOT], other) if side else (other, rows[row, DEPOT])
            added = min(sites.trunk.matrix[here, depot], FAR) + min(
                sites.trunk.matrix[depot, there], FAR
            )
            added -= min(sites.trunk.matrix[here, there], FAR)
            if added < least:
                least, position, beside = added, row + side, row
    for later in range(count, position, -1):
        copy_row(rows, later - 1, rows, later)
    copy_row(rows, beside + (beside >= position), rows, position)
    rows[position, DEPOT] = depot
    return count + 1


@step
def pick_source(sites: LayoutSpace, rows: Ints, count: int, depot: int, random: RandomState) -> int:
    """The nearest of a few, drawn from those in use or from all."""
    is_in_use = count > 0 and uniform(random) < 0.6
    least, chosen = math.inf, 0
    for _ in range(1 + below(random, 3)):
        source = below(random, len(sites.sources))
        if is_in_use:
            source = rows[below(random, count), SOURCE]
        length = min(sites.trunk.matrix[len(sites.depots) + source, depot], FAR)
        if length + 2 * FAR * sites.sources[source].barred < least:
            least, chosen = length + 2 * FAR * sites.sources[source].barred, source
    return chosen


@step
def change_trunk(sites: LayoutSpace, rows: Ints, count: int, random: RandomState) -> None:
    row, other = below(random, count), below(random, count)
    kind = below(random, 10)
    if kind < 3:
        depot = rows[row, DEPOT]
        place(sites, rows, delete_row(rows, count, row), depot, random)
    elif kind < 5:
        rows[row, DEPOT], rows[other, DEPOT] = rows[other, DEPOT], rows[row, DEPOT]
        if uniform(random) < 0.7:
            first, second = rows[row, DEPOT], rows[other, DEPOT]
            reinsert(sites, rows, count, first)
            reinsert(sites, rows, count, second)
    elif kind < 6:
        reverse(rows, row, row + below(random, tour_end(rows, count, row) - row))
    elif kind < 7:
        merge_tours(sites, rows, count, rows[row, TOUR], rows[other, TOUR])
    elif kind < 9 or len(sites.trunk.vehicles) == 1:
        change_source(sites, rows, count, row, random)
    elif uniform(random) < 0.5:
        relabel(
            rows, count, TOUR, rows[row, TOUR], VEHICLE, below(random, len(sites.trunk.vehicles))
        )
    else:
        mine, theirs = rows[row, VEHICLE], rows[other, VEHICLE]
        relabel(rows, count, TOUR, rows[row, TOUR], VEHICLE, theirs)
        relabel(rows, count, TOUR, rows[other, TOUR], VEHICLE, mine)


@step
def reinsert(sites: LayoutSpace, rows: Ints, count: int, depot: int) -> None:
    """Move a depot to its best place on its own trunk route."""
    row = row_of(rows, count, depot)
    tour = rows[row, TOUR]
    if tour_end(rows, count, row) > row + 1 or (row > 0 and rows[row - 1, TOUR] == tour):
        join_tour(sites, rows, delete_row(rows, count, row), depot, tour)


@hot
def reverse(rows: Ints, first: int, last: int) -> None:
    while first < last:
        rows[first, DEPOT], rows[last, DEPOT] = rows[last, DEPOT], rows[first, DEPOT]
        first, last = first + 1, last - 1


@step
def merge_tours(sites: LayoutSpace, rows: Ints, count: int, ended: int, kept: int) -> None:
    row = 0
    while row < count and ended != kept:
        if rows[row, TOUR] == ended:
            depot = rows[row, DEPOT]
            join_tour(sites, rows, delete_row(rows, count, row), depot, kept)
        else:
            row += 1


@step
def change_source(
    sites: LayoutSpace, rows: Ints, count: int, row: int, random: RandomState
) -> None:
    """Give one trunk route, or all those of its source, another source."""
    source = pick_source(sites, rows, count, rows[row, DEPOT], random)
    column = TOUR if uniform(random) < 0.6 else SOURCE
    relabel(rows, count, column, rows[row, column], SOURCE, source)
    if uniform(random) < 0.5:  # leave the loop at this depot, so that it can face the new source
        first = row
        while first > 0 and rows[first - 1, TOUR] == rows[row, TOUR]:
            first -= 1
        last = tour_end(rows, count, row) - 1
        reverse(rows, first, row - 1)
        reverse(rows, row, last)
        reverse(rows, first, last)


@step
def relabel(rows: Ints, count: int, where: int, equals: int, column: int, value: int) -> None:
    for row in range(count):
        if rows[row, where] == equals:
            rows[row, column] = value
