import json

from tests.methods.constants import RECORD, numbers_in


def test_no_number_of_a_released_method_has_changed():
    """A change needs a revision. If code has only moved: python -m tests.methods.constants"""
    recorded, now = json.loads(RECORD.read_bytes()), numbers_in()
    assert len(recorded) > 100
    elsewhere = [numbers for place, numbers in now.items() if place not in recorded]
    renamed = {place for place in recorded.keys() - now.keys() if recorded[place] in elsewhere}
    due = {place: numbers for place, numbers in recorded.items() if place not in renamed}
    assert {place: now.get(place) for place in due} == due
