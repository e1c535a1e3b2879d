// The words beside the map. Names are only ever added as text nodes.
const MOST_LISTED = 12; // names in a sentence or a list; the rest are counted

function tag(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return made;
}
const paragraph = (...children) => tag("p", {}, children);
const aside = (...children) => tag("p", { className: "aside" }, children);
const button = (className, text, onclick) => tag("button", { type: "button", className, onclick }, text);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// The first few items as `show` gives them, and then a count of the rest.
function some(items, show, most = MOST_LISTED) {
  const rest = items.length > most ? [`and ${(items.length - most).toLocaleString("en")} more`] : [];
  return [...items.slice(0, most).map((item) => show(item)), ...rest];
}
const separated = (parts, separator = ", ") => parts.map((part, index) => [index ? separator : "", part]);
const bullets = (parts) => tag("ul", {}, parts.map((part) => tag("li", {}, part)));
const headed = (heading, items, body) => (items?.length ? [tag("h5", {}, heading), body(items)] : []);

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
    this.status.replaceChildren(this.verdict(state));
    this.details.replaceChildren(tag("div", {}, this.selection(state)));
    if (hadFocus) this.focus();
  }

  focus() {
    (this.details.querySelector(".action") ?? this.details).focus({ preventScroll: true });
  }

  verdict(state) {
    const { analysis, outcome, failed, degraded } = state;
    const intact = !failed.size && !degraded.size;
    const quiet = outcome.verdict === "unknown" && (intact || (analysis.byChance && outcome.chance));
    const [look, word] = quiet
      ? ["plain", intact ? "Nothing is failed" : `${outcome.chance} of requests fail`]
      : { works: ["met", "✓ Works"], fails: ["missed", "✗ Fails"], unknown: ["undecided", "? Not known"] }[outcome.verdict];
    const box = tag(
      "div",
      { className: `callout ${look}` },
      tag("strong", {}, word),
      intact && !quiet && " with nothing failed",
      failed.size > 0 && paragraph("Failed: ", this.names(failed), "."),
      degraded.size > 0 && paragraph("At reduced capacity: ", this.names(degraded), "."),
      this.cutOff(state),
      analysis.model === "routing" && this.traffic(state, intact),
      analysis.model === "listed" && this.listed(state, intact),
      !intact && button("action", "Restore all", () => this.tool.setFailed([])),
    );
    box.dataset.verdict = outcome.verdict;
    return box;
  }

  cutOff({ analysis, outcome: { dark, apart, verdict } }) {
    const noun = analysis.sites.length ? "site" : "terminal";
    const isDark = new Set(dark);
    const users = (sites) => sites.reduce((sum, site) => sum + site.users, 0).toLocaleString("en");
    const affected = analysis.sites.filter((site) => isDark.has(site.node));
    const whose = analysis.countsUsers ? ` (${users(affected)} of ${users(analysis.sites)} users)` : "";
    const flow = (ends) => this.flow(this.tool.flowBetween(ends));
    const served = analysis.pairs?.length ? "Every pair is connected." : `No ${noun} is cut off.`;
    return [
      dark.length > 0 && paragraph(`${dark.length} of ${counted(analysis.terminals.length, noun)} cut off${whose}: `, this.names(dark), "."),
      apart.length > 0 && paragraph("No path for ", separated(some(apart, flow, 5)), "."),
      analysis.model === "connectivity" && verdict === "works" && paragraph(served),
    ];
  }

  traffic({ analysis, outcome }, intact) {
    const { state, loads, overloaded } = outcome;
    if (!state) return aside("The result has no loads for this state. It has the single failures of whatever can fail, and the listed states.");
    const usual = pairsOf(analysis.loads);
    const words = (load) => loadInWords(load, analysis.limit);
    const change = (link) => [this.name(link), intact ? " " : ` ${words(usual.get(link))} → `, words(loads.get(link))];
    const rise = (link) => loads.get(link) - usual.get(link);
    const others = [...loads.keys()].filter((link) => !overloaded.has(link));
    const gaining = others.filter((link) => rise(link) > 0.005).sort((one, other) => rise(other) - rise(one));
    const busiest = intact ? others.sort((one, other) => loads.get(other) - loads.get(one)).slice(0, 3) : [];
    const list = (links) => bullets(some(links, change, 5));
    return [
      state.unserved && paragraph(`${state.unserved} of the traffic is not served, counting flows whose own end is down.`),
      state.broken && !outcome.apart.length && paragraph("A flow is cut off or too slow."),
      headed(`Overloaded (over ${words(analysis.limit)})`, [...overloaded.keys()], list),
      headed("Traffic moves to", gaining, list),
      headed("The busiest links", busiest, list),
      outcome.partial && aside("Grey dotted links are not overloaded, but the result does not have their loads."),
    ];
  }

  listed({ analysis, outcome: { verdict, state, chance } }, intact) {
    const unknown = verdict === "unknown" && !intact && !(analysis.byChance && chance);
    return [
      state?.lost && paragraph(`${state.lost} of the traffic is lost.`),
      state?.bottlenecks?.length > 0 && paragraph("Bottlenecks: ", this.names(state.bottlenecks), "."),
      chance && verdict === "works" && paragraph(`While it is down, other failures make the chance of failing ${chance}.`),
      chance && analysis.byChance && aside("That is while it is down, and the rest fail as usual."),
      unknown && aside("The result does not settle this state. It has the single failures of whatever can fail, and the listed states."),
      !analysis.byChance && aside(`The test: ${analysis.question}.`),
    ];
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
      back,
      one && [this.siteDetails(state, number), this.elementDetails(state, number)],
    ];
  }

  help(analysis) {
    const left = this.tool.analysesLeftOut;
    return tag(
      "div",
      { className: "map-help" },
      aside("Select a link, node or risk to fail it, and again to restore it."),
      analysis.servers?.length > 0 && aside("Select a site to see its paths, causes and history."),
      aside("A row of any table selects on the map."),
      aside("Zoom with + and −, a pinch, or Ctrl and the wheel. Drag or use the arrow keys to pan."),
      left > 0 && aside(`The map leaves out the ${left} analyses that need least attention.`),
      headed("The worst flows", analysis.flows, (flows) => this.flowList(flows)),
    );
  }

  flowList(flows) {
    const distinct = new Map(flows.map((flow) => [flow.name ?? flow.ends.join(), flow]));
    return bullets(some([...distinct.values()], this.flow, 5));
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
    const hot = onPath.filter((number) => outcome.overloaded?.has(number));
    return [
      tag("h4", {}, this.flowName(flow)),
      classes.map((each) => paragraph(each.figure)),
      this.routes(routes),
      headed("Overloaded on its way, in either direction", hot, (links) => paragraph(this.names(links))),
      flow.causes ? this.causes(flow.causes) : this.causes(causes, "On its way, by share of the analysis's failures"),
      headed("On its way, with outages in the log", wasDown, (numbers) => paragraph(this.names(numbers))),
    ];
  }

  routes(routes) {
    if (!routes) return [];
    const heading = {
      paths: "Paths: the shortest by each of its links",
      metrics: "The links that the routers use",
      fewest: "The paths of fewest hops; the routers' may differ",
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
