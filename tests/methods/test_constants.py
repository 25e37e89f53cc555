import json

from tests.methods.constants import RECORD, numbers_in


def test_no_number_of_a_released_method_has_changed():
    """A change needs a revision. If code has only moved: python -m tests.methods.constants"""
    recorded, now = json.loads(RECORD.read_bytes()), numbers_in()
    assert len(recorded) > 100
    assert {place: now.get(place) for place in recorded} == recorded
