// The box that says what the failed elements do to the analysis.
const LEAST_RISE = 0.005; // of a link's utilization; a smaller one would not show in whole percentages

class StatusBox {
  constructor({ tool, name, names, flow }) {
    Object.assign(this, { tool, name, names, flow });
  }

  flows = (list) => separated(some(list, (ends) => this.flow(this.tool.flowBetween(ends)), 5));

  draw(state) {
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
      degraded.size > 0 && paragraph("At reduced capacity: ", this.names(degraded.keys()), "."),
      this.cutOff(state),
      analysis.model === "routing" && this.traffic(state, intact),
      analysis.model === "capacity" && this.capacity(state),
      analysis.model === "listed" && this.listed(state, intact),
      !intact && button("action", "Restore all", () => this.tool.setFailed([])),
    );
    box.dataset.verdict = outcome.verdict;
    return box;
  }

  cutOff({ analysis, outcome: { dark, apart, verdict } }) {
    const noun = analysis.sites.length || analysis.servers?.length ? "site" : "terminal";
    const isDark = new Set(dark);
    const users = (sites) => sites.reduce((sum, site) => sum + site.users, 0).toLocaleString("en");
    const affected = analysis.sites.filter((site) => isDark.has(site.node));
    const whose = analysis.countsUsers ? ` (${users(affected)} of ${users(analysis.sites)} users)` : "";
    const served = analysis.pairs?.length ? "Every pair is connected." : `No ${noun} is cut off.`;
    return [
      dark.length > 0 && paragraph(`${dark.length} of ${counted(analysis.terminals.length, noun)} cut off${whose}: `, this.names(dark), "."),
      dark.length > 0 && analysis.atLeast > 1 && aside(`A site must reach ${analysis.atLeast} of the ${analysis.servers.length} servers.`),
      apart.length > 0 && paragraph("No path for ", this.flows(apart), "."),
      analysis.model === "connectivity" && verdict === "works" && paragraph(served),
    ];
  }

  traffic({ analysis, outcome }, intact) {
    const { loads, overloaded, unserved, slow = [] } = outcome;
    if (!overloaded) return aside("With this many flows, the page has loads only for single failures and the listed states.");
    const usual = pairsOf(analysis.loads);
    const words = (load) => loadInWords(load, analysis.limit);
    const change = (link) => [this.name(link), intact ? " " : ` ${words(usual.get(link))} → `, words(loads.get(link))];
    const rise = (link) => loads.get(link) - usual.get(link);
    const others = [...loads.keys()].filter((link) => !overloaded.has(link));
    const gaining = others.filter((link) => rise(link) > LEAST_RISE).sort((one, other) => rise(other) - rise(one));
    const busiest = intact ? others.sort((one, other) => loads.get(other) - loads.get(one)).slice(0, 3) : [];
    const list = (links) => bullets(some(links, change, 5));
    return [
      unserved > 0 && paragraph(`${shareInWords(unserved)} of the traffic is not served.`),
      unserved > 0 && outcome.endsDown && aside(`That includes a failed node's own traffic${analysis.countsEnds ? "" : ", which the verdict leaves out"}.`),
      slow.length > 0 && paragraph("Too slow: ", this.flows(slow), "."),
      outcome.broken && !outcome.apart.length && paragraph("A flow is cut off or too slow."),
      headed(`Overloaded (over ${words(analysis.limit)})`, [...overloaded.keys()], list),
      headed("Traffic moves to", gaining, list),
      headed("The busiest links", busiest, list),
      outcome.partial && aside("Grey dotted links are not overloaded, but the result does not have their loads."),
    ];
  }

  capacity({ analysis: { demand }, outcome: { most, limitedBy, verdict }, byLoad }) {
    const [size, unit] = demand.unit;
    const words = (amount, limit) => `${figureInWords(amount / size, limit / size)} ${unit}`.trim();
    // With fixed parts, no end sends more than its part, so `most` says nothing of the room to spare.
    const isFixed = [...demand.sources, ...demand.sinks].some(([, part]) => part !== null);
    if (verdict === "works" && isFixed) return paragraph(`All ${demand.words} can be carried.`);
    const carried = words(most, verdict === "works" ? 0 : demand.amount);
    return [
      paragraph(most ? `Up to ${carried}` : "Nothing", ` can be carried, and ${demand.words} is needed.`),
      limitedBy.length > 0 && paragraph("Limited by ", this.names(limitedBy), "."),
      byLoad && aside("The colours show one of the ways to carry it."),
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
}
