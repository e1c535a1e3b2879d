import pytest

from netrel.model.dependencies import dependencies, taken_down
from tests import brute_force


@pytest.mark.parametrize("seed", range(30))
def test_what_is_taken_down_agrees_with_brute_force(seed):
    network = brute_force.with_rules(seed, brute_force.random_network(seed, trials=3))

    def out_of_service(failed):
        nodes, links = brute_force.working(network, frozenset(failed))
        risks = {name for name in network.risks if brute_force.risk_works(network, failed, name)}
        return network.elements.keys() - nodes - {link.name for link in links} - risks

    for _, failed, _ in brute_force.states(network):
        assert taken_down(network, failed) == out_of_service(failed)
    for name in network.elements:
        others = network.elements.keys() - {name}
        assert name not in out_of_service(others - set(dependencies(network, name)))
