"""Sound data are rarely held or refused. `python -m tests.sound_data` measures this on more studies."""

from tests.sound_data import HIGHEST_RATE, objection_to, objections
from tests.statistical.sound_studies import KINDS, sound_study

STUDIES = 200


def test_fewer_than_one_sound_study_in_a_hundred_is_held_or_refused():
    found = list(objections(STUDIES))
    assert len(found) < HIGHEST_RATE * STUDIES, "\n".join(found)


def test_every_kind_of_study_reaches_a_verdict_and_a_spoilt_cell_is_counted():
    for kind, study in map(sound_study, range(len(KINDS))):
        assert study.evaluate().verdict in ("pass", "fail"), kind
        table = next(iter(study.tables.values()))
        table.rows[2][-1] = ""
        assert objection_to(study), kind
