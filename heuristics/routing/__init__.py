"""The routing kernel: ruin-and-recreate under simulated annealing, for fixed open depots.

`rules` alone knows what a route may do. `prices` joins its segments, `edits` alone changes routes,
and `ruin`, `recreate` and `moves` propose the changes that `anneal` keeps or undoes.
"""
