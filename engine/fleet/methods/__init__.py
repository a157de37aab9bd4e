"""The published fleet methods. Each file holds one method and its variants, and catalogue.py lists them all."""
