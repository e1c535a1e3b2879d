"""Reading an invented topology file, alone or in a case."""

import textwrap

from netrel.importers.topology import read_topology
from tests.support import run_case


def read(folder, content):
    (folder / "net").write_text(textwrap.dedent(content).lstrip("\n"), "utf-8")
    return read_topology(folder / "net")


def pairs(topology):
    """Each link's two ends, in no direction."""
    return sorted("-".join(sorted(link.keys["ends"])) for link in topology.links)


def warned(topology):
    return "\n".join(f"{warning.location.line}: {warning.message}" for warning in topology.warnings)


def reliability(folder, content, terminals, more="", node=1):
    """That the terminals are connected, with every link at 0.9."""
    case = f"""
        netrel: 1
        topology: {{file: net, defaults: {{link: {{availability: 0.9}}, node: {{availability: {node}}}}}, {more}}}
        analyses: {{main: {{evaluator: connectivity, terminals: {terminals}}}}}
    """
    return run_case(folder, case, net=content)["analyses"]["main"]["reliability"]
