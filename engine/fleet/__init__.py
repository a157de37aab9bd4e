"""Delivery plans: the problem, the timetable, the search and the three plans compared."""
