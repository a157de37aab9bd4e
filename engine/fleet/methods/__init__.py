"""The published methods, a file for each paper's. catalogue.py lists them."""
