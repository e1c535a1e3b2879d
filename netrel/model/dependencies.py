"""What takes an element down, apart from its own failure. Every evaluator and insight asks here.

A node or a link needs each risk in its `via`. A link also needs the nodes at its ends.
"""

from collections.abc import Collection

from netrel.model.network import Network


def risks_under(network: Network, name: str) -> tuple[str, ...]:
    """The risks that an element needs directly. Those under a link's ends are not among them."""
    return network.elements[name].via


def supports(network: Network, name: str) -> list[str]:
    """Every other element whose failure alone takes this one down, each named once."""
    ends = network.elements[name].ends
    under_ends = (risk for end in ends for risk in risks_under(network, end))
    return list(dict.fromkeys([*risks_under(network, name), *ends, *under_ends]))


def direct_users(network: Network, risk: str) -> list[str]:
    """The elements that name a risk in their `via`."""
    return [name for name in network.elements if risk in risks_under(network, name)]


def taken_down(network: Network, failed: Collection[str]) -> set[str]:
    """Everything that is out of service when these elements have failed, themselves included."""
    down = set(failed)
    return down | {name for name in network.elements if not down.isdisjoint(supports(network, name))}
