"""Traffic assignment: which roads a city's trips take, when each trip slows the roads for all the others."""
