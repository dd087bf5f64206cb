"""What solvers share: array views of an instance, `Run`, the clock and the numba decorators."""
