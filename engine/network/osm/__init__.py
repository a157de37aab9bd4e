"""OpenStreetMap's data model: what its tags, ways and relations mean for a car."""
