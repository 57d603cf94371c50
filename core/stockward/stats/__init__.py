"""Numerical methods with no fish in them."""
