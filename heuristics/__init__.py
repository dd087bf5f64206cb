"""The papers' heuristics, our own search, and the routers."""
