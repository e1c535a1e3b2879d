"""Render a result as one HTML page, and as Markdown with its images."""

import re
from functools import cache
from pathlib import Path

from markupsafe import Markup

from netrel.model.result import Result
from netrel.report import outline, text
from netrel.report.charts import curves
from netrel.report.charts.flow_diagram import flow_diagram
from netrel.report.charts.heat_map import heat_map, suits_heat_map
from netrel.report.charts.network_map import network_map
from netrel.report.charts.period_grid import period_grid
from netrel.report.charts.timeline import moment, timeline
from netrel.report.pages.markdown import to_markdown
from netrel.report.templating import (
    Markdown,
    check_overrides,
    html_environment,
    markdown_environment,
    template_errors,
)
from netrel.report.types import Drawing

IMAGES = "report-images"

_CHART_FUNCTIONS = (flow_diagram, heat_map, moment, network_map, period_grid, suits_heat_map, timeline)
_CHART = re.compile(r'<svg data-name="([^"]*)" aria-label="([^"]*)"(.*?)</svg>', re.DOTALL)
_IMAGE_WIDTH = 'width="860"'  # for a chart that takes the page's width


def image_header(name: str) -> str:
    """The first line of each image. It tells netrel's own files from a user's, even renamed copies."""
    return f"<!-- {name}, written by netrel report -->\n"


def render(result: Result, overrides: Path | None = None) -> dict[str, str]:
    """The text of each file, by its path within the report's folder."""
    if overrides is not None:
        check_overrides(overrides)
    data = result.to_dict()
    context = data | {
        "result": data,
        "lead": outline.lead(result.analyses),
        "measure": outline.measure(result.analyses),
        "capacity_unit": outline.capacity_unit(result.topology),
    }
    html = html_environment(overrides)
    html.filters["labelled"] = lambda name: outline.labelled(name, result.elements)
    images: dict[str, str] = {}

    def chart(drawing: Drawing, name: str, description: str) -> Markup:
        template = html.get_template(f"charts/{drawing['template']}.svg.j2")
        label = Markup('data-name="{}" aria-label="{}" role="img"').format(name, text.one_line(description))
        return Markup(template.render(drawing, attributes=label))

    @cache
    def section(name: str) -> Markup:
        if name == "maintenance" and not any(each.get(name) for each in (data, *data["scenarios"].values())):
            return Markup()
        return Markup(html.get_template(f"sections/{name}.html.j2").render())

    def save(found: re.Match[str]) -> str:
        name = _unused_file_name(text.slug(Markup(found[1]).unescape()), images)
        svg = found[0].replace('width="100%"', _IMAGE_WIDTH, 1)
        size = re.search(r'width="([\d.]+)" height="([\d.]+)"', svg)
        assert size, "a chart's <svg> needs a width and then a height"
        alone = html.get_template("charts/image.svg.j2")
        images[name] = image_header(name) + alone.render(
            svg=Markup(svg), width=float(size[1]), height=float(size[2])
        )
        return f'<img src="{IMAGES}/{name}" alt="{found[2]}">'

    html.globals.update(context, section=section, chart=chart, curves=curves)
    html.globals |= {function.__name__: function for function in _CHART_FUNCTIONS}
    with template_errors(overrides):
        page = html.get_template("report.html.j2").render()
        markdown = markdown_environment(overrides).get_template("report.md.j2")
        document = markdown.render(
            context, section=lambda name: Markdown(to_markdown(_CHART.sub(save, str(section(name)))))
        )
    files = {f"{IMAGES}/{name}": svg for name, svg in images.items()}
    files |= {"report.md": re.sub(r"\n{3,}", "\n\n", document), "report.html": page}
    return {name: text.printable(content) for name, content in files.items()}


def _unused_file_name(stem: str, taken: dict[str, str]) -> str:
    names = (f"{stem}-{number}.svg" if number > 1 else f"{stem}.svg" for number in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)
