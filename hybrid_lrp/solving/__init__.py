"""`solve`, `bound` and `check`: options in, a method run, and only checked claims out."""
