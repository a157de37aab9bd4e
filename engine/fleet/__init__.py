"""Delivery plans: which vehicle serves which stops, in what order, and on which roads.

The words of this package:

- A *stop* is a customer. A *site* is any place that a vehicle goes to: a depot, a stop, or the end of an open route.
  Stops count from 0, and a stop's site is that number plus `problem.first_stop`.
- A *kind* is a group of vehicles that are alike and share a depot.
- A *route* is one vehicle's sites by *position*. Position 0 is its depot, 1 to `size` are its stops, and then comes
  its end. A *leg* is the drive from one position to the next.
- A *tour* is a route as plain numbers, and a *solution* is a set of tours with its cost on the timetable.
  A *plan* is a solution as it is driven on the real roads.
- A *kernel* is a function that numba compiles; see `engine.compiled`. Its docstring gives each array's shape in
  brackets, such as (kinds, sites).
"""
