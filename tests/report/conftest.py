import functools

import pytest

import netrel
from netrel.report.pages.render import render
from netrel.runtime.shipped import shipped


@pytest.fixture(scope="session")
def example():
    """The result of a shipped case, and its report's files. Each is made once."""

    @functools.cache
    def made(name):
        result = netrel.evaluate(netrel.load(shipped("cases") / f"{name}.yaml"))
        return result, render(result)

    return made
