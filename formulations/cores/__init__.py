"""The flow problems as programs on arrays, over any chosen part of their sites and lanes.

`search` improves its plan on such a core. Only a program over *all* lanes gives a bound.
"""
