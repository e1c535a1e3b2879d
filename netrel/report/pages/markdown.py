"""Turn a section's HTML into GitHub's Markdown, so that each section is written once.

Every piece of text is escaped on the way, so a template cannot forget to. An element with the class
`html-only` is left out, and a tag that is not known here gives just its contents.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser
from itertools import groupby

from netrel.report import text

_VOID = {"br", "hr", "img", "input", "meta", "link", "wbr"}
_HEADINGS = {f"h{level}": "#" * level for level in range(1, 7)}
_INLINE = {"", "a", "abbr", "b", "br", "button", "code", "em", "i", "img", "small", "span", "strong", "wbr"}


@dataclass
class _Node:
    tag: str  # empty for text
    attributes: dict[str, str | None] = field(default_factory=dict)
    children: list["_Node"] = field(default_factory=list)
    text: str = ""

    def has(self, name: str) -> bool:
        return name in (self.attributes.get("class") or "").split()

    def find(self, *tags: str) -> Iterator["_Node"]:
        for child in self.children:
            yield from [child] if child.tag in tags else child.find(*tags)


class _Tree(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.open = [_Node("root")]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        node = _Node(tag, dict(attrs))
        if not node.has("html-only") and tag not in ("script", "style"):
            self.open[-1].children.append(node)
        if tag not in _VOID:
            self.open.append(node)

    def handle_endtag(self, tag: str) -> None:
        if any(node.tag == tag for node in self.open[1:]):
            while self.open.pop().tag != tag:
                pass

    def handle_data(self, data: str) -> None:
        self.open[-1].children.append(_Node("", text=data))


def to_markdown(html: str) -> str:
    """Convert a fragment of HTML to Markdown."""
    tree = _Tree()
    tree.feed(html)
    tree.close()
    return _blocks(tree.open[0])


def _blocks(parent: _Node) -> str:
    blocks: list[str] = []
    for inline, run in groupby(parent.children, key=lambda node: node.tag in _INLINE):
        nodes = list(run)
        blocks += [_line(_Node("p", children=nodes))] if inline else map(_block, nodes)
    return "\n\n".join(block for block in blocks if block)


def _block(node: _Node) -> str:
    if node.tag in _HEADINGS:
        return f"{_HEADINGS[node.tag]} {_line(node)}"
    body = _WRITERS.get(node.tag, _blocks)(node)
    if node.has("callout"):
        return "\n".join(f"> {line}".rstrip() for line in body.split("\n"))
    return body


def _line(node: _Node) -> str:
    return text.markdown_line(_words(node))


def _words(node: _Node) -> str:
    return " ".join("".join(map(_inline, node.children)).split())


def _inline(node: _Node) -> str:
    if not node.tag:
        return text.markdown(node.text)
    if node.tag == "img":
        return f"![{text.markdown(node.attributes.get('alt') or '')}]({node.attributes.get('src')})"
    if node.tag == "br":
        return "<br>"
    if node.tag in ("strong", "b", "em", "i") and (words := _words(node)):
        return f"**{words}**" if node.tag in ("strong", "b") else f"*{words}*"
    inside = "".join(map(_inline, node.children))
    return inside if node.tag in _INLINE else f" {inside} "


def _list(node: _Node) -> str:
    return "\n".join(
        f"{f'{number}.' if node.tag == 'ol' else '-'} {_line(item)}"
        for number, item in enumerate(node.find("li"), start=1)
    )


def _terms(node: _Node) -> str:
    pairs = zip(node.find("dt"), node.find("dd"), strict=False)
    return "\n".join(f"- {_line(term)}: **{_words(value)}**" for term, value in pairs)


def _table(node: _Node) -> str:
    """The rows past a table's `data-shown` are folded."""
    rows = [list(row.find("th", "td")) for row in node.find("tr")]
    if not rows:
        return ""
    lines = [[_words(cell) for cell in row] for row in rows]
    lines.insert(1, ["--:" if cell.has("n") else "---" for cell in rows[0]])
    written = [f"| {' | '.join(line)} |" for line in lines]
    heading, body = written[:2], written[2:]
    shown = int(node.attributes.get("data-shown") or len(body))
    table = "\n".join(heading + body[:shown])
    if not body[shown:]:
        return table
    rest = "\n".join(heading + body[shown:])
    return f"{table}\n\n<details><summary>{len(body) - shown:,} more rows</summary>\n\n{rest}\n\n</details>"


def _details(node: _Node) -> str:
    # Blank lines make GitHub read Markdown again inside the tags.
    summary = "".join(_blocks(child) for child in node.children if child.tag == "summary")
    body = _blocks(_Node("div", children=[child for child in node.children if child.tag != "summary"]))
    start = "<details open>" if "open" in node.attributes else "<details>"
    if "\n" not in summary and not set(summary) & set("\\*#"):
        return f"{start}<summary>{summary}</summary>\n\n{body}\n\n</details>"
    return f"{start}<summary>\n\n{summary}\n\n</summary>\n\n{body}\n\n</details>"


_WRITERS: dict[str, Callable[[_Node], str]] = {
    "ul": _list,
    "ol": _list,
    "dl": _terms,
    "table": _table,
    "details": _details,
}
