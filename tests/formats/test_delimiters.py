"""What separates the cells of a line."""

from qsat2.formats.delimiters import delimiter_of


def test_decimal_commas_do_not_outvote_the_delimiter_of_a_row():
    assert delimiter_of("0,5;1,5", ";,") == ";"


def test_a_mark_in_a_name_does_not_outvote_the_delimiter_of_a_header():
    assert delimiter_of("a,b;c,d", ";,", is_header=True) == ","


def test_a_mark_inside_a_cell_does_not_count():
    assert delimiter_of("[X0, Z1] 2", ";,", r"\[.*?\]") is None
