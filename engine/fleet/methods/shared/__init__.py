"""What the methods have in common.

    method            How a method describes itself, and what it is given for one run.
    needs             Checks that a problem suits a method.
    working_solution  The one solution that a method is changing.
    population        Stored solutions.
    windows, legs     What a method asks of the problem.
    draws             Random choices.
    building          Building routes one stop after another.
    moves, descent    Local moves, and making them until none gains.
    crossovers        Crossing and mutating orders of stops.

A *site* is a row of the problem's arrays: a depot, a stop, or the place where open routes end. A *position* is a
place in a route: its depot is at 0, its stops are at 1 to its size, and its end follows them.
"""
