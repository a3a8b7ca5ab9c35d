"""The sections of a result are plain frozen data, however they are made."""

import dataclasses
import pickle

import pytest
from support import example

import marcher
from marcher.glossary import Summary


def test_they_are_frozen_and_equal_to_those_made_by_hand():
    result = marcher.run(example("paraffin"))
    assert result.summary == Summary(**result.summary.to_dict()) == pickle.loads(pickle.dumps(result.summary))
    for section, name in ((result.summary, "heat_rate"), (result.profile, "x"), (result.history, "time")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(section, name, 0.0)
