"""Users’ files in and out: scenarios, bundles, links, stops, observed speeds and exports."""
