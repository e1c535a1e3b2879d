"""Risks with `at_least` and `of`, such as a power supply that needs one of two feeds."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from netrel.case.topology.element_keys import whole_number
from netrel.case.topology.groups import names_or_groups
from netrel.importers.yaml_tree import Value
from netrel.model.network import Element
from netrel.model.problems import input_error

MAX_INPUTS = 64  # of one risk
MAX_NESTING = 32


def with_inputs(
    risk: Element, keys: Mapping[str, Value], risks: Collection[str], groups: Mapping[str, tuple[str, ...]]
) -> Element:
    """The risk with its `of` and `at_least`, if it has them."""
    if ("of" in keys) != ("at_least" in keys):
        example = "such as {at_least: 1, of: [feed_a, feed_b]}"
        raise input_error(risk.location, f"'{risk.name}' needs 'at_least' and 'of' together, {example}")
    if "of" not in keys:
        return risk
    inputs = names_or_groups(keys["of"], risks, "risk", groups)
    if len(inputs) > MAX_INPUTS:
        message = f"'of' names {len(inputs)} risks, past the limit of {MAX_INPUTS}"
        raise input_error(keys["of"].location, f"{message}; join some of them in a risk of their own")
    at_least = whole_number(keys["at_least"], "at_least", 1, MAX_INPUTS)
    if at_least > len(inputs):
        message = f"'{risk.name}' has 'at_least: {at_least}', but 'of' names only {len(inputs)}"
        raise input_error(keys["at_least"].location, f"{message}; lower it, or name more risks")
    return replace(risk, of=inputs, at_least=at_least)


def check_nesting(elements: Mapping[str, Element]) -> None:
    """Raises CaseError if risks depend on each other in a circle, or nest too deeply."""
    inputs = {name: element.of for name, element in elements.items() if element.of}
    try:
        order = list(TopologicalSorter(inputs).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"these risks depend on each other in a circle ({' → '.join(circle)})"
        raise input_error(elements[circle[0]].location, f"{message}; take one out of an 'of'") from None
    depth: dict[str, int] = {}
    for name in order:
        depth[name] = max((depth[inner] + 1 for inner in inputs.get(name, ())), default=0)
        if depth[name] > MAX_NESTING:
            message = f"'{name}' nests risks more than {MAX_NESTING} deep"
            raise input_error(elements[name].location, f"{message}; join some of the levels")
