import numpy as np

from cass.reproduce.tables import Cell, Comparison

PRINTED = {"CASS": Cell(90)}
TUNED = {"LSR": Cell(88, "(0.1)"), "CASS": Cell(80, "(0.01)")}
DEFAULT = {"LSR": Cell(95), "CASS": Cell.over(np.array([96, 98]))}


def test_a_miss_and_a_winning_rival_are_stated():
    comparison = Comparison("faces", PRINTED, TUNED, {}, DEFAULT)
    assert comparison.rows() == [
        ["LSR", "–", "**88.00** (0.1)", "95.00"],
        ["CASS", "90.00", "80.00 (0.01)", "**97.00** ± 1.00"],
    ]
    assert comparison.verdict() == (
        "The printed figure for CASS is **not reproduced**. Best when tuned: LSR. "
        "Best by default: CASS."
    )


def test_among_errors_the_least_wins():
    assert Comparison("tracks", PRINTED, TUNED, {}, DEFAULT, is_error=True).verdict() == (
        "The printed figure for CASS is reproduced. Best when tuned: CASS. Best by default: LSR."
    )


def test_a_figure_that_only_the_lenient_score_reaches_is_called_so():
    comparison = Comparison("faces", PRINTED, TUNED, {"CASS": Cell(89.5)}, {})
    assert list(comparison.columns()) == ["Printed", "Tuned on labels", "Tuned, lenient score"]
    assert comparison.verdict() == (
        "The printed figure for CASS is reproduced **only by the lenient score**. "
        "Best when tuned: LSR."
    )
