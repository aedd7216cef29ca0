import pickle

import pytest

from geoconv._common.messages import Message, listed, message_of, option, warning


def test_one_value_has_a_keyword_and_a_flag():
    message = Message(
        "give {from_geoid}, {from_:EPSG:4979}, {origin:LAT,LON,H} or {}", option("zone", -3)
    )
    assert message == "give from_geoid=, from_='EPSG:4979', origin=(LAT, LON, H) or zone=-3"
    assert (
        message.for_command
        == "give --from-geoid, --from EPSG:4979, --origin LAT,LON,H or --zone -3"
    )


def test_options_outlive_errors_nesting_and_pickles():
    error = pickle.loads(pickle.dumps(ValueError(warning("give {grid_dirs}"))))
    assert (str(error), message_of(error).level) == ("give grid_dirs=", "warning")
    assert Message("a.csv: {}", error).for_command == "a.csv: give --grid-dir"


@pytest.mark.parametrize("text", ["{epoch}", "epoch=2020", "warning: {", "from_proj"])
def test_a_users_text_is_never_reworded(text):
    message = Message("{}", ValueError(text))
    assert (message, message.for_command, message.level) == (text, text, "note")


def test_a_users_text_is_bounded():
    long = "x" * 100_000
    for message in Message("{!r}", long), Message("{}", long), listed([long] * 1000):
        assert len(message) < 1000
