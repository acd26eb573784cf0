"""Blemishes that a teacher would mark in a printed solution."""

import derive


def test_a_heading_is_not_repeated_as_the_title_of_a_step():
    under = str(derive.solve_file("conveyor-start-up")).partition("Answers")[0].rpartition("(d) ")[2]
    assert under.count("Time until running is steady") == 1


def test_a_direction_that_cancels_to_zero_is_zero():
    masses = [{"mass": "3 kg", "radius": "100 mm", "angle": f"{angle} deg"} for angle in (150, 210)]
    solution = derive.solve("balancing.masses", ["angle.3"], balance="static", masses=[*masses, {"radius": "100 mm"}])
    assert solution.answers["angle.3"].value == 0
