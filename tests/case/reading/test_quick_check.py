import copy
import json
import random
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from netrel.case.reading.quick_check import fits
from netrel.importers.yaml_tree import parse_yaml
from netrel.runtime.shipped import shipped

SCHEMA = json.loads((shipped("schemas") / "case.schema.json").read_text("utf-8"))
CASES = sorted((Path(__file__).parents[2] / "format_1").glob("*.yaml"))
STRAYS = [None, True, 0, -1, 1, 2.0, 2.5, 1e9, "", "text", [], ["a"], [1, 2, 3], [[]], {}, {"stray": 1}]


def slots(data):
    """Each container in the data, with each of its keys or indices."""
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from slots(data[key])


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_it_agrees_with_jsonschema_on_cases_with_one_value_changed(path):
    rng, validator = random.Random(0), Draft202012Validator(SCHEMA)
    original = parse_yaml(path.read_text("utf-8"), path).plain()
    verdicts = set()
    for _ in range(40):
        data = copy.deepcopy(original)
        container, key = rng.choice(list(slots(data)))
        if rng.random() < 0.2:
            del container[key]
        else:
            container[key] = rng.choice(STRAYS)
        verdicts.add(valid := validator.is_valid(data))
        assert fits(data, SCHEMA, SCHEMA) == valid, (key, container)
    assert False in verdicts
    assert fits(original, SCHEMA, SCHEMA) == validator.is_valid(original)
