"""Several names in one phrase."""

import pytest

from derive.solution.labels import without_repeats


@pytest.mark.parametrize(
    ("language", "names", "joined"),
    [
        ("en", "speed at the outer end|force at the outer end", "speed|force at the outer end"),
        ("es", "masa de la llanta|momento de inercia de la llanta", "masa|momento de inercia de la llanta"),
        ("en", "correction in plane 2|trim weight in plane 2", "correction|trim weight in plane 2"),
        ("en", "angle of mass 3|angle of mass 4", "angle of mass 3|of mass 4"),
        ("en", "speed at the inner end|force at the outer end", "speed at the inner end|force at the outer end"),
        ("en", "mean speed|top speed", "mean speed|top speed"),
    ],
)
def test_shared_words_are_said_once(language, names, joined):
    labels = without_repeats([(name,) for name in names.split("|")], language)
    assert [text for (text,) in labels] == joined.split("|")
