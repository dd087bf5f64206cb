"""Distances along the streets of a road map."""
