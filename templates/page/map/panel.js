// The panel beside the map: the search's hits, the state's verdict, and the details of what is selected.
class Panel {
  constructor(tool) {
    Object.assign(this, { tool, elements: tool.graph.elements });
    this.hits = tag("div", { className: "map-hits" });
    this.status = tag("div", { className: "map-status", role: "status" });
    this.details = tag("div", { className: "map-details", tabIndex: -1 });
    this.root = tag("div", { className: "map-panel" }, this.hits, this.status, this.details);
  }

  name = (number) => button("name", this.elements[number].name, () => this.tool.select({ elements: [number] }));
  names = (numbers) => separated(some([...numbers], this.name));
  flowName = (flow) => flow.name ?? flow.ends.map((end) => this.elements[end].name).join(" → ");
  flow = (flow) => button("name", this.flowName(flow), () => this.tool.select({ flow }));

  showHits(hits, query) {
    const show = (hit) => (hit.flow ? this.flow(hit.flow) : this.name(hit.elements[0]));
    const found = hits.length ? bullets(some(hits, show, 8)) : aside("Nothing has that name.");
    this.hits.replaceChildren(...(query ? [found] : []));
  }

  show(state) {
    const hadFocus = this.root.contains(document.activeElement);
    this.status.replaceChildren(new StatusBox(this).draw(state));
    this.details.replaceChildren(tag("div", {}, this.selection(state)));
    this.root.scrollTop = 0;
    if (hadFocus) this.focus();
  }

  focus() {
    (this.details.querySelector(".action") ?? this.details).focus({ preventScroll: true });
  }

  selection(state) {
    const { selection, failed } = state;
    const back = this.tool.origin && button("action", "Back to the table", () => this.tool.returnToTable());
    if (selection.flow) return [this.flowDetails(state), back];
    if (!selection.elements.length) return this.help(state.analysis);
    const [number] = selection.elements;
    const one = selection.elements.length === 1;
    const element = this.elements[number];
    const verb = selection.elements.every((each) => failed.has(each)) ? "Restore" : "Fail";
    const real = selection.elements.every((each) => this.elements[each].kind !== "candidate");
    return [
      tag("h4", {}, one ? element.facts[0] : separated(selection.elements.map(this.name), " + ")),
      real && button("action", `${verb} ${one ? "it" : "these"}`, () => this.tool.toggle(selection.elements)),
      one && real && this.reductions(state, number),
      back,
      one && [this.siteDetails(state, number), this.elementDetails(state, number)],
    ];
  }

  // A bundle can lose members, and a multi-state link part of its capacity.
  reductions({ analysis, degraded }, link) {
    const levels = analysis.traffic || analysis.demand ? (this.elements[link].levels ?? []) : [];
    return levels.map(([capacity, words]) => {
      const isSet = degraded.get(link) === capacity;
      return button("action", isSet ? "Full capacity" : `Reduce to ${words}`, () => this.tool.reduce(link, isSet ? null : capacity));
    });
  }

  help(analysis) {
    const left = this.tool.analysesLeftOut;
    const causes = analysis.shares.filter(([, band]) => band).map(([number, , words]) => [number, words]);
    return tag(
      "div",
      { className: "map-help" },
      paragraph("Click a link, node or risk to fail it.", analysis.servers?.length > 0 && " Click a site for its paths, causes and history."),
      this.causes(causes.slice(0, 3), "The main causes, by share of failures"),
      analysis.uncoloured && paragraph(analysis.uncoloured),
      headed("The worst sites", analysis.sites, (sites) => paragraph(this.names(sites.slice(0, 5).map((site) => site.node)))),
      headed("The worst flows", analysis.flows, (flows) => this.flowList(flows)),
      aside("A row of any table selects on the map. Zoom with + and −, a pinch, or Ctrl and the wheel. Drag or use the arrow keys to pan."),
      left > 0 && aside(`The map leaves out the ${left} analyses that need least attention.`),
    );
  }

  flowList(flows) {
    const distinct = new Map(flows.map((flow) => [flow.name ?? flow.ends.join(), flow]));
    return bullets([...distinct.values()].slice(0, 5).map(this.flow));
  }

  siteDetails({ analysis, routes }, number) {
    // Only an analysis with `sites` has a site's own figure, so it may come from another one.
    const siteIn = (each) => each?.sites.find((site) => site.node === number);
    const source = [analysis, ...this.tool.analyses].find(siteIn);
    const site = siteIn(source);
    return [
      this.routes(routes),
      site && [tag("h5", {}, source === analysis ? "As a site" : `As a site of “${source.title}”`), paragraph(site.figure)],
      this.causes(site?.causes),
      headed("Single points of failure", site?.singlePoints, (numbers) => paragraph(this.names(numbers))),
      this.history("The site's history", site?.history),
    ];
  }

  elementDetails({ analysis, routes, outcome, failed, down }, number) {
    const element = this.elements[number];
    const share = analysis.shares.find((entry) => entry[0] === number);
    const [, worst, cause] = analysis.worst?.find((entry) => entry[0] === number) ?? [];
    const load = outcome.loads?.get(number);
    const lost = element.kind === "risk" ? [...this.tool.graph.outage([number])] : [];
    const flows = analysis.flows.filter((flow) => flow.ends?.includes(number));
    return [
      routes && tag("h5", {}, "The node itself"),
      paragraph(element.facts.slice(1).join(". "), "."),
      down.has(number) && !failed.has(number) && paragraph(element.alwaysDown ? "It is always down." : "It is down with what it depends on."),
      share && paragraph(`Share of failures ${share[2]}.`),
      element.levels?.length > 0 && analysis.uncoloured && aside(analysis.uncoloured),
      load !== undefined && paragraph(`Utilization ${loadInWords(load, analysis.limit)}.`),
      Number.isInteger(cause) && paragraph(`After one failure, at worst ${loadInWords(worst, analysis.limit)}: when `, this.name(cause), " is down."),
      headed("Alone, it takes down", lost.filter((each) => !this.elements[each].alwaysDown), (numbers) => paragraph(this.names(numbers))),
      headed("Its worst flows", flows, (own) => this.flowList(own)),
      this.history("Its own outages", element.history),
    ];
  }

  flowDetails({ analysis, selection: { flow }, routes, outcome }) {
    const classes = analysis.flows.filter((other) => other === flow || (flow.ends && other.ends?.join() === flow.ends.join()));
    const onPath = [...new Set(routes.arcs.flatMap((arc) => [arc.from, arc.link, arc.to]))];
    const shares = new Map(analysis.shares.map(([number, , words]) => [number, words]));
    const wasDown = onPath.filter((number) => this.elements[number].history?.outages.length);
    const causes = [...shares].filter(([number]) => onPath.includes(number)).slice(0, 5);
    const stoppers = flow.ends && singlePointsOf(this.tool.graph, analysis, flow.ends);
    const hot = onPath.filter((number) => outcome.overloaded?.has(number));
    return [
      tag("h4", {}, this.flowName(flow)),
      classes.map((each) => paragraph(each.figure)),
      this.service(flow, outcome),
      this.routes(routes),
      headed("Overloaded on its way, in either direction", hot, (links) => paragraph(this.names(links))),
      stoppers && [tag("h5", {}, "Single failures that stop it, besides its ends"), paragraph(stoppers.length ? this.names(stoppers) : "None.")],
      this.causes(flow.causes),
      !stoppers && !flow.causes && this.causes(causes, "On its way, by share of the analysis's failures"),
      headed("On its way, with outages in the log", wasDown, (numbers) => paragraph(this.names(numbers))),
    ];
  }

  // What becomes of a routed flow in this state. Its classes share their paths, but not their latency limits.
  service({ ends }, { flows = [] }) {
    const own = flows.filter(({ from, to }) => from === ends[0] && to === ends[1]);
    if (!own.length) return [];
    const reasons = { end: "one of its ends is down", path: "it has no path", latency: "it is too slow", overload: "a link on its way is overloaded" };
    const problems = [...new Set(own.map((flow) => reasons[flow.problem]))].filter(Boolean);
    const word = own.every((flow) => flow.problem) ? "Not served" : "Only partly served";
    return paragraph(
      tag("strong", {}, problems.length ? `${word} in this state: ${problems.join(", and ")}.` : "Served in this state."),
      own[0].latency > 0 && ` Its slowest path takes ${figureInWords(1000 * own[0].latency, 0)} ms.`,
    );
  }

  routes(routes) {
    if (!routes) return [];
    const heading = {
      paths: "Paths: the shortest by each of its links",
      metrics: "The links that the routers use",
      hops: "The links that it uses",
    }[routes.kind];
    const show = (path) => separated(some(path.map((arc) => arc.link), this.name), " › ");
    const links = new Set(routes.arcs.map((arc) => arc.link));
    const body = routes.paths ? bullets(some(routes.paths, show, 6)) : paragraph(this.names(links));
    return [tag("h5", {}, heading), links.size ? body : paragraph("None in this state.")];
  }

  causes(causes, heading = "Causes, by share of its failures") {
    return headed(heading, causes, () => bullets(causes.map(([number, share]) => [this.name(number), ` ${share}`])));
  }

  history(heading, history) {
    return history ? [tag("h5", {}, heading), paragraph(history.summary), bullets(history.outages)] : [];
  }
}
