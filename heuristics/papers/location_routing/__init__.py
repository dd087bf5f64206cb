"""`gga`, `hga1` and `hga2`: the three algorithms of Banthao (2014), each built on the last."""
