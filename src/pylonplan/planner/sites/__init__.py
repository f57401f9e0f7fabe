"""Pylon lists, coordinates and datums."""
