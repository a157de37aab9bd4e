"""One module per view. Each has `controls` for the sidebar, `page` for the main area, and `click`."""
