import pytest

from screening_gui.errors import InputError
from screening_gui.simulators.command.columns import curve_from
from screening_gui.simulators.pointing.headings import curve_at

DAY = 86_400
REPORT = """
  Node J1
  ------------------------------
                 Inflow     Depth
  Time              CMS    meters
  ------------------------------
  00:00:00        0.000     9.000
  00:30:00        1.500     8.000
  25:00:00        2.500     7.000
"""


def clicked(text, word):
    return curve_at("out", text, text.index(word) + 1)


@pytest.mark.parametrize(
    ("text", "word", "times"),
    [
        ("t,depth,flow (m3/s)\n0,9,0\n1,8,1.5\n4,7,2.5\n", "flow", [0, 1, 4]),
        ("id;Time;flow\n1;0,5;0\n2;1,5;1,5\n3;4,5;2,5\n", "flow", [0.5, 1.5, 4.5]),
        ("A run\n\nx flow depth\n0 0 9\n1 1.5 8\n4 2.5 7\n", "flow", [0, 1, 4]),
        ("t,flow\n0,0\n1,1.5\n4,2.5\nTotal,4\n", "flow", [0, 1, 4]),
        ("flow,volume\n0,1\n1.5,2\n2.5,3\n", "flow", [0, 1, 2]),
        (
            "date,flow\n2020-01-01 23:59,0\n2020-01-02 00:00,1.5\n2020-01-02 01:00,2.5\n",
            "flow",
            [0, 60, 3660],
        ),
        ("time,flow\n23:59,0\n00:00,1.5\n00:01,2.5\n", "flow", [86340, 86400, 86460]),
        ("t,flow\n[s],[m3/s]\n0,0\n1,1.5\n4,2.5\n", "flow", [0, 1, 4]),
        ("date,flow\n30/04/2024,0\n01/05/2024,1.5\n03/05/2024,2.5\n", "flow", [0, DAY, 3 * DAY]),
        ("date,flow\n04/30/2024,0\n05/01/2024,1.5\n05/03/2024,2.5\n", "flow", [0, DAY, 3 * DAY]),
        (
            "day,flow\n1 May 2024,0\n2 May 2024,1.5\n4 May 2024,2.5\nTotal,4",
            "flow",
            [0, DAY, 3 * DAY],
        ),
        (REPORT, "Inflow", [0, 1800, 90000]),
        (REPORT, "CMS", [0, 1800, 90000]),
    ],
)
def test_a_heading_gives_its_column_against_the_times(text, word, times):
    curve = curve_from(clicked(text, word).response, {"out": text})
    assert (curve.axis.tolist(), curve.values.tolist()) == (times, [0, 1.5, 2.5])


def test_times_that_cannot_be_read_are_not_passed_over_in_silence():
    pointed = clicked("date,flow\n01/05/2024,0\n02/05/2024,1\n", "flow")
    assert (pointed.axes, "'date' could not be read" in pointed.doubt) == ([], True)


def test_a_number_is_no_heading():
    assert clicked("t,flow\n0,7.25\n1,8\n", "7.25") is None
    assert clicked("cost = 7.25\n", "cost") is None


@pytest.mark.parametrize(
    ("later", "reason"),
    [
        ("t,flow\n0,1\n1,nan\n", "'flow' could not be read"),
        ("t,flow\n0,1\n1\n2,3\n", "'flow' could not be read"),
        ("t,flow\n", "'flow' could not be read"),
        ("t,flow\n01/05/2024,0\n02/05/2024,1\n", "day or the month first"),
        ("t,flow\n1,1\n0,2\n", "backwards"),
    ],
)
def test_a_bad_table_in_a_later_run_gives_no_curve(later, reason):
    response = clicked("t,flow\n0,1\n1,2\n", "flow").response
    with pytest.raises(InputError, match=reason):
        curve_from(response, {"out": later})
