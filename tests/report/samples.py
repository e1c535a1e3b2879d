"""Cases and readers that the report's tests share."""

import json
import re

from markupsafe import Markup

# Something for each of HTML, SVG, Markdown, GitHub, Jinja, rich and a terminal to misread.
NODE = '<script>alert("x")</script>'
LINK = "a|b *c* [d](http://e.example) `f` $g$ \\"
RISK = "@team #12 <img src=x onerror=alert(1)> &amp;"
ANALYSIS = "../../[bold]{{ 7*7 }}</svg>"
TITLE = "# </title><b>T</b> _u_ \x1b[31m\nsecond line"

AWKWARD = json.dumps(
    {
        "netrel": 1,
        "title": TITLE,
        "description": "- not a list\n\n1. nor this\n\n<!-- nor a comment --> www.example.com :smile:",
        "topology": {
            "nodes": [NODE, "B"],
            "risks": {RISK: {"availability": 0.99}},
            "links": {
                LINK: {"ends": [NODE, "B"], "via": [RISK], "capacity": 1},
                "東京": {"ends": [NODE, "B"], "availability": 0.9, "capacity": 1},
            },
        },
        "outages": {
            "window": {"from": "2026-01-01", "to": "2026-01-02"},
            "records": [{"element": LINK, "start": "2026-01-01 10:00", "end": "2026-01-01 12:00"}],
        },
        "demands": {"d": {"from": NODE, "to": "B", "amount": 1}},
        "applications": {RISK: {"users": 1, "request": {"from": NODE, "hops": {NODE: {"B": 1}}}}},
        "analyses": {
            ANALYSIS: {"evaluator": "capacity", "demand": "d", "target": 0.999, "plan": {"budget": 2}},
            LINK: {"evaluator": "connectivity", "pairs": "all"},
            NODE: {"evaluator": "application"},
        },
        "scenarios": {RISK: {"topology": {"links": {"東京": {"availability": 0.99}}}}},
    }
)


def two_links(availability=0.9, analysis="target: 0.98", more=""):
    """Two parallel links, so the service fails with probability (1 − availability)²."""
    return f"""netrel: 1
topology:
  defaults: {{link: {{availability: {availability}}}}}
  nodes: [A, B]
  links: {{east: {{ends: [A, B]}}, west: {{ends: [A, B]}}}}
analyses:
  main: {{evaluator: connectivity, terminals: all, {analysis}}}
{more}"""


def figure(low, high=None, **more):
    high = low if high is None else high
    middle = (low + high) / 2
    return {"reliability": 1 - middle, "unreliability": middle, "unreliability_bounds": [low, high]} | more


def words(html):
    """What a reader sees, charts aside."""
    html = re.sub(r"<(style|script|svg)\b.*?</\1>", "", html, flags=re.DOTALL)
    html = re.sub(r"</(td|th|dt|dd|p|li|h\d)>", " ", html)
    return Markup(html).striptags().replace("\u2060", "")


def on_github(markdown):
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(markdown)
