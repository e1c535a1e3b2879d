"""Prints pip constraints that hold each dependency at its floor in pyproject.toml, for `make floors`."""

import re
import tomllib
from pathlib import Path

_FLOOR = re.compile(r"([\w.-]+)(?:\[.*\])?\s*>=\s*([\w.]+)")


def constraints(project):
    """Such as "dask==2024.8" for "dask[distributed]>=2024.8". A constraint may not name an extra."""
    extras = project["optional-dependencies"].values()
    requirements = [*project["dependencies"], *(each for extra in extras for each in extra)]
    return sorted({f"{found[1]}=={found[2]}" for each in requirements if (found := _FLOOR.match(each))})


if __name__ == "__main__":
    pyproject = Path(__file__).parent.parent / "pyproject.toml"
    print("\n".join(constraints(tomllib.loads(pyproject.read_text("utf-8"))["project"])))
