// The map's controls and its state: the chosen analysis, what is failed, and what is selected.
const NODES_IN_CLOSE_VIEW = 40; // a search zooms in until about this many are left
const NO_ANALYSIS = { shares: [], legend: [], sites: [], flows: [], states: [] };

class MapTool {
  constructor(figure, data) {
    Object.assign(this, { figure, analyses: data.analyses, analysesLeftOut: data.analysesLeftOut });
    Object.assign(this, { failed: new Set(), degraded: new Map(), selection: { elements: [] } });
    const svg = figure.querySelector("svg");
    this.graph = new Graph(data);
    this.painter = new Painter(svg, data.elements);
    this.panel = new Panel(this);
    this.viewport = new Viewport(svg, () => this.painter.drawOverlay(this.viewport), (event) => this.tap(event));
    this.addControls(svg);
    this.viewport.show();
    this.choose(this.analyses[0] ?? NO_ANALYSIS);
    new ResizeObserver(() => this.viewport.show()).observe(svg);
    const applications = new Set(this.analyses.flatMap((analysis) => analysis.flows.map((flow) => flow.name)));
    linkTableRows(data.elements, applications, (subject, row) => this.selectRow(subject, row));
  }

  addControls(svg) {
    const menu = (onchange, words = []) => tag("select", { onchange }, words.map((text) => new Option(text)));
    const labelled = (text, control) => tag("label", {}, text, control);
    this.search = tag("input", { type: "search", placeholder: "Find on the map", ariaLabel: "Find on the map" });
    this.search.oninput = () => this.panel.showHits(this.hits(), this.search.value.trim());
    this.search.onkeydown = (event) => {
      const [first] = event.key === "Enter" ? this.hits() : [];
      if (!first) return;
      event.preventDefault();
      this.select(first);
      this.panel.focus();
    };
    const titles = this.analyses.map((analysis) => analysis.title);
    this.analysisMenu = menu(() => this.choose(this.analyses[this.analysisMenu.selectedIndex]), titles);
    this.colourMenu = menu(() => this.update(), ["cause", "utilization"]);
    this.stateMenu = menu(() => {
      const state = this.states[this.stateMenu.selectedIndex - 1];
      this.setFailed(state?.failed ?? [], state?.degraded);
    });
    const menus = [labelled("Analysis", this.analysisMenu), labelled("Colour by", this.colourMenu), labelled("Listed states", this.stateMenu)];
    menus[0].hidden = titles.length < 2;
    const zoom = [["+", "Zoom in", 2], ["−", "Zoom out", 0.5], ["Fit", "Show the whole map", 0]].map(([text, ariaLabel, factor]) =>
      tag("button", { type: "button", ariaLabel, onclick: () => this.viewport.zoomBy(factor) }, text),
    );
    this.legend = tag("div", { className: "map-legend" });
    svg.tabIndex = 0;
    this.figure.classList.add("tool");
    this.figure.replaceChildren(
      tag("div", { className: "map-bar" }, this.search, tag("div", { className: "map-zoom" }, zoom), menus),
      tag("div", {}, svg, this.legend),
      this.panel.root,
    );
    this.figure.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || event.target === this.search) return;
      this.selection = { elements: [] };
      this.setFailed([]);
    });
    document.querySelector(".map-static")?.remove();
  }

  choose(analysis) {
    this.analysis = analysis;
    this.analysisMenu.selectedIndex = this.analyses.indexOf(analysis);
    const routed = analysis.model === "routing";
    this.colourMenu.parentNode.hidden = !routed && analysis.model !== "capacity";
    this.colourMenu.value = routed ? "utilization" : "cause";
    const name = (number) => this.graph.elements[number].name;
    const inWords = ({ failed, degraded = [] }) => [...failed.map(name), ...degraded.map(([link]) => `${name(link)} reduced`)].join(" + ");
    const states = new Map(analysis.states.map((state) => [inWords(state), state]));
    states.delete("");
    this.states = [...states.values()];
    this.stateMenu.replaceChildren(...["Choose…", ...states.keys()].map((text) => new Option(text)));
    this.stateMenu.parentNode.hidden = !states.size;
    if (this.selection.flow) this.selection = { elements: [] };
    this.setFailed(this.failed);
  }

  tap(event) {
    const mark = event.target.closest("[data-n]");
    const number = Number(mark?.dataset.n);
    this.origin = null;
    this.selection = { elements: mark ? [number] : [] };
    if (mark && this.graph.elements[number].kind !== "candidate" && !isSite(this.analysis, number)) this.toggle([number]);
    else this.update();
  }

  toggle(numbers) {
    const restore = numbers.every((number) => this.failed.has(number));
    const others = [...this.failed].filter((number) => !numbers.includes(number));
    this.setFailed(restore ? others : [...others, ...numbers], [...this.degraded].filter(([link]) => !numbers.includes(link)));
  }

  // Leaves a link this much capacity, or all of it for null.
  reduce(link, capacity) {
    const others = [...this.degraded].filter(([each]) => each !== link);
    this.setFailed([...this.failed].filter((each) => each !== link), capacity ? [...others, [link, capacity]] : others);
  }

  setFailed(failed, degraded = []) {
    [this.failed, this.degraded] = [new Set(failed), new Map(degraded)];
    const isShown = (state) => isSame(new Set(state.failed), this.failed) && isSameMap(new Map(state.degraded), this.degraded);
    this.stateMenu.selectedIndex = this.states.findIndex(isShown) + 1;
    this.update();
  }

  // Selects elements or a flow, and brings them into view.
  select(selection) {
    this.selection = { elements: [], ...selection };
    this.search.value = "";
    this.panel.showHits([], "");
    const { routes } = this.update();
    const shown = [...(selection.flow?.ends ?? selection.elements ?? []), ...(routes?.arcs.map((arc) => arc.to) ?? [])];
    const withEnds = shown.flatMap((number) => [number, ...(this.graph.elements[number].ends ?? [])]);
    const nodes = this.graph.numbers((element) => element.kind === "node").length;
    const close = nodes > 2 * NODES_IN_CLOSE_VIEW ? Math.sqrt(nodes / NODES_IN_CLOSE_VIEW) : 1;
    this.viewport.reveal(withEnds.flatMap((number) => this.graph.elements[number].spots), Math.max(close, this.viewport.zoom));
  }

  selectRow({ elements, ends, application }, row) {
    const own = this.analyses.find((analysis) => analysis.section === row.closest(".analysis")?.id);
    if (own && own !== this.analysis) this.choose(own);
    this.origin = row;
    const flow = ends ? this.flowBetween(ends) : application && this.analysis.flows.find((each) => each.name === application);
    this.select(flow ? { flow } : { elements: elements ?? [] });
    this.figure.scrollIntoView();
    this.panel.focus();
  }

  returnToTable() {
    this.origin.scrollIntoView({ block: "center" });
    this.origin.focus();
  }

  flowBetween(ends) {
    const find = (key) => this.analysis.flows.find((flow) => flow.ends?.join() === key.join());
    const eitherWay = !this.graph.directed && this.analysis.model !== "routing";
    return find(ends) ?? (eitherWay ? find([...ends].reverse()) : null) ?? { ends };
  }

  // Elements and flows whose name or label has every word of the search. An exact name comes first.
  hits() {
    const query = this.search.value.trim().toLowerCase();
    if (!query) return [];
    const words = query.split(/\s+/).map((word) => (word === "->" || word === ">" ? "→" : word));
    const matches = (text) => words.every((word) => text.toLowerCase().includes(word));
    const rank = (number) => {
      const name = this.graph.elements[number].name.toLowerCase();
      return name === query ? 0 : name.startsWith(query) ? 1 : 2;
    };
    const isHit = (element) => matches(element.facts[0]) || element.name.toLowerCase() === query;
    const numbers = this.graph.numbers(isHit).sort((one, other) => rank(one) - rank(other));
    const flows = new Map(this.analysis.flows.map((flow) => [this.panel.flowName(flow), flow]));
    const leads = (name) => Number(name.toLowerCase().startsWith(words[0]));
    const matching = [...flows.keys()].filter(matches).sort((one, other) => leads(other) - leads(one));
    return [...numbers.map((number) => ({ elements: [number] })), ...matching.map((name) => ({ flow: flows.get(name) }))];
  }

  update() {
    const { graph, analysis, failed, degraded, selection } = this;
    const down = graph.takenDown(failed);
    const state = {
      ...{ analysis, failed, degraded, selection, down },
      outcome: outcomeOf(graph, analysis, failed, degraded),
      routes: routesOf(graph, analysis, selection, down),
      byLoad: this.colourMenu.value === "utilization",
    };
    this.painter.paint(state);
    this.painter.drawOverlay(this.viewport);
    this.panel.show(state);
    this.showLegend(state);
    return state;
  }

  showLegend({ analysis, byLoad, outcome, failed }) {
    const has = (selector) => this.figure.querySelector(`.world ${selector}`);
    const [low, high] = LOAD_BANDS.map((load) => `${100 * load}%`);
    const hot = analysis.model === "routing" ? "overloaded" : "bottleneck";
    const scale = byLoad
      ? [["u0", `under ${low}`], ["u1", `≥ ${low}`], ["u2", `≥ ${high}`], ["over", hot]]
      : analysis.legend.map((words, index) => [`b${3 - index}`, words]);
    const entries = [
      scale.length > 0 && ["symbol", byLoad ? "Utilization" : "Share of failures"],
      ...scale,
      has(".unknown") && ["unknown", "not known"],
      !byLoad && has(".over") && ["over", hot],
      has(".risk") && ["symbol", "◇ shared risk"],
      has(".candidate") && ["candidate", "candidate"],
      has(".built") && ["candidate built", "a plan builds it"],
      has(".path") && ["path", "selected paths"],
      failed.size > 0 && ["symbol", "× failed"],
      has(".down .link") && ["down", "down"],
      outcome.dark.length > 0 && ["symbol", "◉ cut off"],
    ];
    this.legend.replaceChildren(...entries.filter(Boolean).map(([className, words]) => tag("span", { className }, tag("i", {}), words)));
  }
}

new MapTool(document.querySelector("figure.map"), JSON.parse(document.getElementById("map-data").textContent));
