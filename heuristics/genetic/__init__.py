"""The papers' genetic algorithms: a folder for each paper, over one shared `evolution`."""
