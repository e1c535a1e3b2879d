"""Opens a case's map in a browser, and works it by its own controls."""

import json

import pytest

import netrel
from netrel.model.result import Result
from netrel.report.pages.render import render
from netrel.runtime.shipped import shipped

# Fails each set by the map's own controls, and reads what the page then shows.
TRY_STATES = """([title, sets]) => {
  const names = JSON.parse(document.getElementById("map-data").textContent).elements.map(each => each.name);
  const menu = document.querySelector(".map-bar select");
  menu.value = title;
  menu.dispatchEvent(new Event("change"));
  const search = document.querySelector(".map-bar input");
  const marked = (selector) => [...document.querySelectorAll(`.world ${selector}`)].map(mark => names[mark.dataset.n]).sort();
  return sets.map((failed) => {
    document.querySelector(".network").dispatchEvent(new KeyboardEvent("keydown", {key: "Escape", bubbles: true}));
    for (const name of failed) {
      search.value = name;
      search.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter"}));
      document.querySelector(".map-details .action").click();
    }
    const verdict = document.querySelector(".map-status [data-verdict]").dataset.verdict;
    const loads = [...document.querySelectorAll(".world [data-n]")].flatMap(mark => {
      const load = mark.dataset.tip.match(/Utilization ([\\d.]+)%/);
      return load ? [[names[mark.dataset.n], load[1] / 100]] : [];
    });
    const status = [...document.querySelectorAll(".map-status p")].map(line => line.textContent).join(" ");
    const [dark, over, unknown] = [".dark", ".over", ".unknown"].map(marked);
    return {verdict, status, dark, over, unknown, loads: Object.fromEntries(loads)};
  });
}"""


@pytest.fixture
def opened(show, tmp_path):
    """A case, given as a shipped one's name or as its keys, and its report's page."""

    def case_and_page(source, change_case=lambda case: case, change_result=lambda data: None):
        path = shipped("cases") / f"{source}.yaml" if isinstance(source, str) else tmp_path / "case.yaml"
        if not isinstance(source, str):
            path.write_text(json.dumps(source), encoding="utf-8")
        case = change_case(netrel.load(path))
        data = netrel.evaluate(case).to_dict()
        change_result(data)
        return case, show(render(Result.from_dict(data)))

    return case_and_page


def shown(page, case, name, sets):
    return page.evaluate(TRY_STATES, [case.analyses[name].title or name, sets])


def mark(page, name):
    return page.locator(f'.network [data-tip^="{name}"]').first
