"""The tables of sites, links and months as CSV files that are safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator

from netrel.model.network import MINUTES_PER_YEAR
from netrel.report import causes, outline, sites
from netrel.report.text import one_line
from netrel.report.types import ResultData, optional_field

TABLES = "report-tables"

Row = dict[str, str | float | None]

# A spreadsheet runs a cell that starts with one of these signs. In some locales, `;` starts a cell too.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[=+\-@＝＋－＠])""")
_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel does not read the file as UTF-8
_DIGITS = 15  # as many as a spreadsheet keeps
_PERIOD_FIELDS = ("from", "to", "downtime_minutes", "allowed_minutes", "breached", "observed_share")
_ROUTING_FIELDS = (
    "utilization",
    "worst_utilization",
    "worst_failure",
    "capacity_needed",
    "overload_probability",
)
# How each file starts, which tells it from a user's own file of that name.
_FIRST_COLUMNS = {"sites": '"analysis","site",', "links": '"link","label",', "months": '"analysis","site",'}


def csv_tables(result: ResultData) -> dict[str, str]:
    """The text of each table that has any rows, by its path within the report's folder."""
    tables = {"sites": _site_rows(result), "links": _link_rows(result), "months": _period_rows(result)}
    return {f"{TABLES}/{name}.csv": _csv(found) for name, rows in tables.items() if (found := list(rows))}


def table_headers() -> dict[str, str]:
    """How each table that netrel can write starts, by its path within the report's folder."""
    return {f"{TABLES}/{name}.csv": _BYTE_ORDER_MARK + start for name, start in _FIRST_COLUMNS.items()}


def _csv(rows: list[Row]) -> str:
    """Every row has the same keys. An empty column stays, so that scripts can rely on it."""
    file = io.StringIO()
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(_cell, rows[0]))
    writer.writerows(map(_cell, row.values()) for row in rows)
    return _BYTE_ORDER_MARK + file.getvalue()


def _cell(value: str | float | None) -> str | float | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", one_line(value))
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value


def _site_rows(result: ResultData) -> Iterator[Row]:
    for name, analysis in result["analyses"].items():
        yearly = outline.is_yearly(analysis, result["outage_log"])
        for site, figure in sites.of(analysis).items():
            low, high = figure["unreliability_bounds"]
            yield {
                "analysis": name,
                "site": site,
                "verdict": figure.get("verdict"),
                "availability": figure["reliability"],
                "target": figure.get("target"),
                "accuracy": figure["accuracy"],
                "availability_low": 1 - high,
                "availability_high": 1 - low,
                "downtime_minutes_per_year": figure["unreliability"] * MINUTES_PER_YEAR if yearly else None,
                "users": figure.get("users"),
                "main_cause": optional_field(figure, "main_cause", "element"),
                "main_cause_share": optional_field(figure, "main_cause", "criticality"),
                "single_points_of_failure": ", ".join(sites.single_points(site, figure)),
                "logged_downtime_minutes": optional_field(figure, "replay", "downtime_minutes"),
                "breach_probability": optional_field(figure, "forecast", "breach_probability"),
            }


def _link_rows(result: ResultData) -> Iterator[Row]:
    analyses, elements = result["analyses"], result["elements"] | result["topology"].get("candidates", {})
    lead = outline.lead(analyses)
    shares = dict(causes.causes(analyses[lead])) if lead is not None else {}
    routed = {name: links for name, analysis in analyses.items() if (links := analysis.get("links"))}
    unit = outline.capacity_unit(result["topology"])
    scale = unit if isinstance(unit, int | float) else 1
    for name in sorted(
        elements, key=lambda name: (-round(shares.get(name, 0), 9), -elements[name]["unavailability"])
    ):
        link = elements[name]
        if link["kind"] != "link":
            continue
        row: Row = {
            "link": name,
            "label": link.get("label"),
            "from": link["ends"][0],
            "to": link["ends"][1],
            "candidate": name not in result["elements"],
            "capacity_bits_per_second" if unit else "capacity": link["capacity"] * scale
            if "capacity" in link
            else None,
            "availability": link["availability"],
            "data_from": link["source"],
            "shared_risks": ", ".join(link.get("via", ())),
            "logged_outages": link.get("outages"),
            "logged_downtime_minutes": link.get("downtime_minutes"),
            "share_of_failures": shares.get(name, 0.0) if shares else None,
        }
        for analysis, links in routed.items():
            suffix = f" ({analysis})" if len(routed) > 1 else ""
            row |= {field + suffix: optional_field(links, name, field) for field in _ROUTING_FIELDS}
        yield row


def _period_rows(result: ResultData) -> Iterator[Row]:
    for name, analysis in result["analyses"].items():
        for site, fields in sites.services(analysis).items():
            for period in optional_field(fields, "replay", "periods") or ():
                yield {
                    "analysis": name,
                    "site": site,
                    "period": period.get("label"),
                    **{key: period.get(key) for key in _PERIOD_FIELDS},
                }
