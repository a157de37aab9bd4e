"""One reader per file format. Each returns Roads for the cleaning step."""
