"""Our own heuristics: one for the routed problems, one for the flow problems."""
