"""Tracks for chart plotters, radar displays, programs and people."""
