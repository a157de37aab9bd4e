"""One HTML file that holds a scenario and all it shows, and opens without a server or a network."""
