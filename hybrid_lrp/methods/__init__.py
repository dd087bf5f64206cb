"""The table of methods, and the methods that mix a model with a heuristic."""
