"""The schemas, with a real validator."""

import copy
import json
import tomllib

import pytest
from conftest import ROOT
from jsonschema import Draft7Validator

# Each kind of file, and a key that only it has at its top level, once the kinds before it are ruled out.
MARKS = {
    "fit": "fit",
    "soil-test": "tests",
    "lining": "lining",
    "calibration": "unknowns",
    "sweep": "model",
    "model": "mesh",
}
FILES = [*ROOT.glob("models/**/*.toml"), *ROOT.glob("tests/data/**/*.toml")]
# The keys of these tables are the user's own names.
FREE = {"set", "vary", "constants", "unknowns"}
NAMED = {"materials", "curves", "sections", *FREE}


def examples(kind):
    documents = {path: tomllib.loads(path.read_text()) for path in sorted(FILES)}
    kinds = {path: next(name for name, mark in MARKS.items() if mark in documents[path]) for path in documents}
    found = {path: document for path, document in documents.items() if kinds[path] == kind}
    assert len(found) >= 2
    return found


def tables(value, path=()):
    """The path of each table whose keys are Groundshock's."""
    if isinstance(value, dict) and not (path and path[-1] in NAMED):
        yield path
    if isinstance(value, dict | list) and not (path and path[-1] in FREE):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from tables(inner, (*path, key))


@pytest.fixture
def validator(groundshock):
    def of(*kind):
        schema = json.loads(groundshock("schema", *kind).stdout)
        Draft7Validator.check_schema(schema)
        return Draft7Validator(schema)

    return of


@pytest.mark.parametrize("kind", MARKS)
def test_every_example_is_valid(validator, kind):
    checker = validator(kind)
    for path, document in examples(kind).items():
        assert [error.message for error in checker.iter_errors(document)] == [], path


@pytest.mark.parametrize("kind", MARKS)
def test_a_misspelt_key_in_any_table_is_not_valid(validator, kind):
    checker = validator(kind)
    for path, document in examples(kind).items():
        for steps in tables(document):
            table = mutant = copy.deepcopy(document)
            for step in steps:
                table = table[step]
            table["youngs"] = 1
            assert not checker.is_valid(mutant), (path, steps)


@pytest.mark.parametrize(
    "change",
    [
        {"format": 3},
        {"solver": {"mass": "lumpy"}},
        {"solver": {"hht_alpha": 0.1}},
        {"stages": [{"type": "static", "duration": 1}]},
        {"stages": [{"type": "dynamic", "duration": 1}]},
    ],
)
def test_a_wrong_value_or_a_key_of_another_type_is_not_valid(validator, change):
    model = tomllib.loads((ROOT / "models/templates/pipe.toml").read_text())
    assert not validator().is_valid(model | change)


def test_the_schema_gives_the_default_of_each_format(validator):
    solver = validator().schema["properties"]["solver"]["properties"]
    assert solver["beta"]["default"] == 0.25
    assert solver["hourglass_control"]["default"] is True
    assert "false in format 1, true in format 2" in solver["hourglass_control"]["description"]
