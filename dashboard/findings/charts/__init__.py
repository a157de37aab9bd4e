"""Plotly figures, a file for each view. They take results and compute nothing of their own."""
