"""Jinja, set up so that whatever a template prints is escaped for its format."""

import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import jinja2

from netrel.model.problems import CaseError, SourceLocation, input_error, listing, nearest
from netrel.report import (
    advice,
    alerts,
    capacity,
    causes,
    element_keys,
    first_screen,
    forecast,
    maintenance_safety,
    maintenance_text,
    numbers,
    omissions,
    outline,
    plans,
    routing,
    sites,
    text,
)
from netrel.report.charts import link_loads
from netrel.report.diff import changes
from netrel.runtime.shipped import shipped


def figures(headings: Iterable[str], suffix: str = "") -> list[str]:
    """Mark headings as those of columns of figures, for the `table` macro."""
    return [f">{heading}{suffix}" for heading in headings]


# Templates call these modules' functions, as in `numbers.interval(...)`.
_MODULES = (
    advice,
    alerts,
    capacity,
    causes,
    changes,
    element_keys,
    first_screen,
    forecast,
    link_loads,
    numbers,
    omissions,
    outline,
    plans,
    maintenance_safety,
    maintenance_text,
    routing,
    sites,
)
_FILTERS = (
    figures,
    numbers.amount,
    numbers.counted,
    numbers.downtime,
    numbers.duration,
    numbers.nines,
    numbers.number,
    numbers.percent,
    numbers.probability,
    numbers.share,
    numbers.share_in_full,
    numbers.unreliability,
    text.joined,
    text.shortened,
)


class Markdown(str):
    """Text that is Markdown already. Joined to other text it is plain again, and so gets escaped."""


def html_environment(overrides: Path | None) -> jinja2.Environment:
    """The environment for HTML and SVG. Templates in `overrides` replace netrel's own."""
    return _environment(overrides, autoescape=True)


def markdown_environment(overrides: Path | None) -> jinja2.Environment:
    """The environment for Markdown, which escapes every value that is not `Markdown` already."""
    environment = _environment(overrides, autoescape=False)
    environment.finalize = lambda value: value if isinstance(value, Markdown) else text.markdown(str(value))
    return environment


def _environment(overrides: Path | None, autoescape: bool) -> jinja2.Environment:
    ours = jinja2.FileSystemLoader(shipped("templates"))
    theirs = [jinja2.FileSystemLoader(overrides)] if overrides else []
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([*theirs, ours, jinja2.PrefixLoader({"netrel": ours})]),
        autoescape=autoescape,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters |= {function.__name__: function for function in _FILTERS}
    environment.globals |= {module.__name__.rpartition(".")[2]: module for module in _MODULES}
    return environment


def check_overrides(folder: Path) -> None:
    """Refuse a `--templates` folder that overrides nothing, since that is probably a typing mistake."""
    if not folder.is_dir():
        raise input_error(
            None, f"{folder}: this is not a folder; give --templates a folder of Jinja templates"
        )
    ours = jinja2.FileSystemLoader(shipped("templates")).list_templates()
    theirs = jinja2.FileSystemLoader(folder).list_templates()
    if not set(ours) & set(theirs):
        close = [match for name in theirs[:20] for match in nearest(name, ours, 1)]
        names = f"such as {listing(close or ['report.html.j2', 'sections/summary.html.j2'], 3)}"
        message = f"no file here overrides a template; use the names in {shipped('templates')}, {names}"
        raise input_error(None, f"{folder}: {message}")


@contextmanager
def template_errors(overrides: Path | None) -> Iterator[None]:
    """Turn a failure while rendering with a user's templates into an error at its line."""
    try:
        yield
    except CaseError:
        raise
    except Exception as error:
        if overrides is None:
            raise
        inside = [
            SourceLocation(Path(frame.filename), frame.lineno or 1)
            for frame in traceback.extract_tb(error.__traceback__)
            if Path(frame.filename).is_file()
            and overrides.resolve() in Path(frame.filename).resolve().parents
        ]
        message = f"{_describe_error(error)}; mend the template, or delete it to use netrel's own"
        raise input_error(
            inside[-1] if inside else None, message if inside else f"{overrides}: {message}"
        ) from error


def _describe_error(error: Exception) -> str:
    if isinstance(error, jinja2.TemplateNotFound):
        return f"there is no template {error.name}"
    if isinstance(error, UnicodeDecodeError):
        return "a template is not in UTF-8"
    if isinstance(error, RecursionError):
        return "a template includes itself (netrel's own version of it is netrel/NAME)"
    if isinstance(error, jinja2.TemplateError):
        return str(error.message).rstrip(".")
    return f"{type(error).__name__}: {error}"
