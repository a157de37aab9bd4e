"""The thesis's own greenest path methods, one to a file, for comparison with the default search."""
