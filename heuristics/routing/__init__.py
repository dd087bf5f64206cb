"""The routing kernel: ruin-and-recreate under simulated annealing, for fixed open depots."""
