import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from geoconv._formats.text.bare_quotes import quote_cells

CELLS = st.from_regex(r"""([4°]"{0,2}){0,3}""", fullmatch=True)
ROWS = st.lists(st.lists(CELLS, min_size=2, max_size=4), min_size=1, max_size=4)


@given(ROWS, st.sampled_from(["\n", "\r\n"]))
def test_the_cells_stay_as_they_were(rows, end):
    repaired = quote_cells("".join(";".join(row) + end for row in rows).encode(), b";").decode()
    expected = io.StringIO()
    csv.writer(expected, delimiter=";", lineterminator=end).writerows(rows)
    assert repaired == expected.getvalue()


def test_text_with_quoted_cells_is_left_to_the_general_rule():
    for text in (b'"a",1"\n', b'1",  "a"\n', b'1"\n"a\n'):
        assert quote_cells(text, b",") is None
