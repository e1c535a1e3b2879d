"""What other people's programs and stored files rely on. Entries may be added here, never changed or removed."""

import json
from pathlib import Path

import pytest
import typer
import yaml
from jsonschema import Draft202012Validator

import netrel
from netrel.cli import application
from netrel.runtime.shipped import shipped
from tests.support import netrel_command

FROZEN = Path(__file__).parent / "format_1"
WORKERS = {"--jobs", "-j", "--scheduler"}
COMMANDS = {
    "validate": set(),
    "run": {"--json", *WORKERS},
    "report": {"--out", "--templates", *WORKERS},
    "check": {"--junit", "--github", "--no-github", "--summary", "--require-target", *WORKERS},
    "diff": {"--fail-on-regression", *WORKERS},
    "init": {"--example", "--topology", "--outages", "--traffic", "--instance"},
    "inspect": {"--as", "--instance"},
    "what-if": {"--out", "--for", "--window", "--analysis", "--max-risk", "--json", *WORKERS},
    "backtest": {"--json", *WORKERS},
}


def schema(name):
    return json.loads((shipped("schemas") / f"{name}.schema.json").read_text("utf-8"))


def leaves(data, path=()):
    if not isinstance(data, dict | list):
        yield path, data
        return
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield from leaves(value, (*path, key))


def declared_keys(part):
    return {
        path[at + 1] for path, _ in leaves(part) for at, key in enumerate(path[:-1]) if key == "properties"
    }


def closed(part):
    """The schema, refusing any field that it does not declare."""
    if isinstance(part, list):
        return [closed(entry) for entry in part]
    if not isinstance(part, dict):
        return part
    extended = {"unreliability_bounds", "interruption_bounds"}  # the two figures, which others add fields to
    is_shared = not extended.isdisjoint(part.get("required", ()))
    strict = {"unevaluatedProperties": False} if "properties" in part and not is_shared else {}
    return {key: closed(value) for key, value in part.items()} | strict


def test_the_commands_and_their_flags():
    commands = typer.main.get_command(application()).commands
    found = {
        name: {
            flag
            for param in command.params
            for flag in (*param.opts, *param.secondary_opts)
            if flag[0] == "-"
        }
        for name, command in commands.items()
    }
    assert found == COMMANDS


def test_the_names_in_the_package():
    assert set(netrel.__all__) == {"Case", "CaseError", "Result", "__version__", "evaluate", "load"}
    case = netrel.load(str(FROZEN / "others.yaml"))
    result = netrel.evaluate(case)
    assert isinstance(case, netrel.Case) and isinstance(result, netrel.Result)
    assert (case.name, case.title) == ("others", "others")
    fields = json.loads(result.to_json())
    assert fields == result.to_dict()
    assert all(getattr(result, key) == value for key, value in fields.items() if key != "netrel")
    with pytest.raises(netrel.CaseError):
        netrel.load(FROZEN / "links.csv")


def test_the_frozen_cases_use_every_key():
    """A key added to the schema needs a new frozen case beside these."""
    used = {
        key
        for file in FROZEN.glob("*.yaml")
        for path, _ in leaves(yaml.safe_load(file.read_text()))
        for key in path
    }
    assert declared_keys(schema("case")) - used == set()


@pytest.mark.parametrize("name", ["case", "others", "operations", "routing", "link_state", "log_keys"])
def test_a_frozen_case_still_gives_every_field_and_figure_that_it_gave(name):
    stored = json.loads((FROZEN / f"{name}.result.json").read_text("utf-8"))
    result = netrel.evaluate(netrel.load(FROZEN / f"{name}.yaml")).to_dict()
    Draft202012Validator(schema("result")).validate(stored)
    Draft202012Validator(closed(schema("result"))).validate(result)

    def fields(data):
        return {tuple(key for key in path if isinstance(key, str)) for path, _ in leaves(data)}

    assert fields(stored) - fields(result) == set()
    for key, then in stored["analyses"].items():
        (low, high), (old_low, old_high) = (
            each["unreliability_bounds"] for each in (result["analyses"][key], then)
        )
        assert low <= old_high * (1 + 1e-9) and old_low <= high * (1 + 1e-9)


def test_a_stored_result_still_opens():
    run = netrel_command(
        "diff", FROZEN / "case.result.json", FROZEN / "case.yaml", "--fail-on-regression", "--jobs", 1
    )
    assert run.exit_code == 0


@pytest.mark.parametrize("path", sorted(shipped("cases").glob("*.yaml")), ids=lambda path: path.stem)
def test_each_example_fits_both_schemas_and_tells_editors_so(path):
    assert path.read_text("utf-8").startswith("# yaml-language-server: $schema=../schemas/case.schema.json\n")
    Draft202012Validator(closed(schema("result"))).validate(netrel.evaluate(netrel.load(path)).to_dict())
