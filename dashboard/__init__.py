"""Everything a person touches: the command line and the browser dashboard."""
