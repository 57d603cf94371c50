"""Landings, catch rates and effort."""
