"""Streamlit's side of the page. Each view's module has a `page` function; the others hold their controls."""
