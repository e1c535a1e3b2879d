import json
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from netrel.evaluators.registry import EVALUATORS
from tests.support import run_case

ROOT = Path(__file__).parents[2]
CASE = """
    netrel: 1
    topology: {nodes: [A, B], links: {ab: {ends: [A, B], mtbf: 9 h, mttr: 1 h}}}
    analyses: {main: {evaluator: connectivity, terminals: [A, B]}}
    """


def test_every_evaluator_is_known_to_the_schema_and_the_report():
    schema = json.loads((ROOT / "schemas/case.schema.json").read_text())
    assert set(schema["$defs"]["analysis"]["properties"]["evaluator"]["enum"]) >= EVALUATORS.keys()
    for name, evaluator in EVALUATORS.items():
        assert callable(import_module(evaluator.module).evaluate)
        assert (ROOT / f"templates/evaluators/{name}.html.j2").exists()


def test_an_insight_that_the_evaluator_omits_is_replaced_by_its_reason(tmp_path, monkeypatch):
    declared = replace(EVALUATORS["connectivity"], omits={"cuts": "a failure can help"})
    monkeypatch.setitem(EVALUATORS, "connectivity", declared)
    found = run_case(tmp_path, CASE)["analyses"]["main"]
    assert found["omitted"] == {"cuts": "a failure can help"}
    assert "cuts" not in found
    assert found["frequency"]["outages_per_year"] == 876
