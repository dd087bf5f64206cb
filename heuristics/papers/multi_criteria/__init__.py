"""`ga` for multi-criteria: the flow-matrix algorithm of Izdebski et al. (2018)."""
