// What a set of failures does to an analysis. An outcome has a `verdict`: "works", "fails" or "unknown".
// A state works only if that was worked out here or the result proves it.
const pairsOf = (flat) => new Map(flat.flatMap((value, index) => (index % 2 ? [] : [[value, flat[index + 1]]])));
const isSubset = (part, whole) => part.size <= whole.size && [...part].every((number) => whole.has(number));
const isSame = (one, other) => one.size === other.size && isSubset(one, other);

// Whether a listed state is this one. `degraded` are links that keep part of their capacity.
function isState(graph, state, outage, degraded) {
  state.outage ??= graph.outage(state.failed);
  return isSame(state.outage, outage) && isSame(new Set(state.degraded), degraded);
}

function connectivityOutcome(graph, analysis, failed) {
  const reachers = graph.reachers(graph.takenDown(failed));
  const { terminals, servers, atLeast } = analysis;
  let [dark, apart] = [[], []];
  if (servers.length) {
    const reaching = servers.map(reachers);
    dark = terminals.filter((site) => reaching.filter((nodes) => nodes.has(site)).length < atLeast);
  } else if (analysis.pairs.length) {
    for (const [from, goals] of analysis.pairs) {
      for (const to of goals) if ((graph.directed || from <= to) && !reachers(to).has(from)) apart.push([from, to]);
    }
  } else if (graph.directed) {
    const [from, to] = [terminals[0], terminals.at(-1)];
    if (!reachers(to).has(from)) apart = [[from, to]];
  } else {
    // The dark terminals are those outside the largest group. Hosts within it can still be apart.
    const sizes = new Map();
    for (const group of new Set(terminals.map(reachers))) sizes.set(group, terminals.filter((node) => group.has(node)).length);
    const [largest] = [...sizes].reduce((best, group) => (group[1] > best[1] ? group : best));
    dark = terminals.filter((node) => !largest.has(node));
    const lit = terminals.filter((node) => largest.has(node));
    for (const to of lit.filter((node) => reachers(node) !== largest)) {
      const group = reachers(to);
      for (const from of lit) {
        if (!group.has(from) && (from < to || reachers(from) === largest)) apart.push([from, to]);
      }
    }
  }
  return { verdict: dark.length || apart.length ? "fails" : "works", dark, apart };
}

function routingOutcome(graph, analysis, failed, degraded) {
  const outage = graph.outage(failed);
  const singles = analysis.singles.filter((single) => failed.has(single.failed[0]) || outage.has(single.failed[0]));
  const state = [analysis.intact, ...singles, ...analysis.states].find((each) => isState(graph, each, outage, degraded));
  const reachers = graph.reachers(outage);
  const apart = analysis.flows
    .map((flow) => flow.ends)
    .filter(([from, to]) => !outage.has(from) && !outage.has(to) && !reachers(to).has(from));
  const distinct = [...new Map(apart.map((ends) => [ends.join(), ends])).values()];
  if (!state) return { verdict: apart.length ? "fails" : "unknown", apart: distinct, loads: new Map(), partial: true };
  const overloaded = pairsOf(state.overloaded);
  // A link that is not listed has its usual load only if the list of changes is complete.
  const loads = new Map([...pairsOf(state.complete ? analysis.loads : []), ...pairsOf(state.changes ?? []), ...overloaded]);
  for (const link of outage) loads.delete(link);
  const verdict = state.fails === null ? "unknown" : state.fails ? "fails" : "works";
  return { verdict, apart: distinct, loads, overloaded, state, partial: !state.complete };
}

// Where no failure can help, a state that holds a failing one fails, and one within a working one works.
function listedOutcome(graph, analysis, failed, degraded) {
  const outage = graph.outage(failed);
  analysis.failing ??= analysis.fails.map((set) => graph.outage(set));
  analysis.working ??= analysis.works.map((set) => graph.outage(set));
  const within = analysis.monotone ? isSubset : isSame;
  let verdict = "unknown";
  if ((analysis.monotone || !degraded.size) && analysis.failing.some((known) => within(known, outage))) verdict = "fails";
  else if (!degraded.size && analysis.working.some((known) => within(outage, known))) verdict = "works";
  const state = analysis.states.find((each) => isState(graph, each, outage, degraded));
  const alone = failed.size === 1 && !degraded.size;
  const chance = alone ? analysis.chances.find(([number]) => failed.has(number))?.[1] : undefined;
  return { verdict, state, chance, bottlenecks: state?.bottlenecks };
}

function outcomeOf(graph, analysis, failed, degraded) {
  const model = { connectivity: connectivityOutcome, routing: routingOutcome, listed: listedOutcome }[analysis.model];
  return { verdict: "unknown", dark: [], apart: [], ...model?.(graph, analysis, failed, degraded) };
}

// The paths of a site or a flow in this state: the `arcs` to mark, and `paths` to list if they are few.
function routesOf(graph, analysis, selection, down) {
  const [start, goal] = selection.flow?.ends ?? selection.elements;
  if (selection.flow?.hops) {
    const arcs = selection.flow.hops.flatMap(([from, to]) => graph.leaving[from].filter((arc) => arc.to === to));
    return { kind: "hops", arcs: arcs.filter((arc) => !down.has(arc.link)) };
  }
  if (selection.flow && analysis.model === "routing") {
    // The result has no metric for a link that takes it from its bandwidth.
    const stated = graph.elements.every((element) => element.kind !== "link" || element.metric);
    const arcs = graph.equalCostArcs(start, goal, down, (arc) => (stated ? arc.metric : 1));
    return { kind: stated ? "metrics" : "fewest", arcs };
  }
  if (!selection.flow && !(selection.elements.length === 1 && isSite(analysis, start))) return null;
  const paths = selection.flow
    ? graph.pathsFrom(start, [goal], 1, down)
    : graph.pathsFrom(start, analysis.servers, analysis.atLeast, down);
  return { kind: "paths", paths, arcs: paths.flat() };
}

function isSite(analysis, node) {
  return Boolean(analysis.servers?.length) && analysis.terminals.includes(node) && !analysis.servers.includes(node);
}
