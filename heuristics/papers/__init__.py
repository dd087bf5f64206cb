"""The papers' own heuristics: a folder or a file for each, over shared `genetic` parts."""
