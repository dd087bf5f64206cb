"""The two heuristics of Danchuk, Bakulich and Svatko 2019, and delivery tours for siting plans."""
