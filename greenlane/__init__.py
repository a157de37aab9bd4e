"""Greenlane's public names."""
