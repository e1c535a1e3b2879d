// What a set of failures does to an analysis. An outcome has a `verdict`: "works", "fails" or "unknown".
// A state works only if that was worked out here or the result proves it.
const MOST_SEARCH_WORK = 4e5; // arcs and flows looked at in one click, which keeps it well under 100 ms

const pairsOf = (flat) => new Map(flat.flatMap((value, index) => (index % 2 ? [] : [[value, flat[index + 1]]])));
const isSubset = (part, whole) => part.size <= whole.size && [...part].every((number) => whole.has(number));
const isSame = (one, other) => one.size === other.size && isSubset(one, other);
const isSameMap = (one, other) => one.size === other.size && [...one].every(([key, value]) => other.get(key) === value);
const distinctEnds = (list) => [...new Map(list.map((ends) => [ends.join(), ends])).values()];
const routerOf = (graph, analysis) => (analysis.router ??= new Router(graph, analysis));

// What is down, with the links that this analysis cannot use: a dual ring has only its spans and drops.
const unusable = (analysis, down) => new Set([...down, ...(analysis.unused ?? [])]);

// Whether a listed state is this one. `degraded` has the capacity left to each link that keeps part of it.
function isState(graph, state, outage, degraded) {
  state.outage ??= graph.outage(state.failed);
  return isSame(state.outage, outage) && isSameMap(new Map(state.degraded), degraded);
}

function connectivityOutcome(graph, analysis, failed) {
  const reachers = graph.reachers(unusable(analysis, graph.takenDown(failed)));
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
    const [[largest]] = [...sizes].sort((one, other) => other[1] - one[1] || other[0].size - one[0].size);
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

function capacityOutcome(graph, analysis, failed, degraded) {
  const { fits, most, loads, bottlenecks } = maxFlow(graph, analysis.demand, graph.takenDown(failed), degraded);
  return { verdict: fits ? "works" : "fails", most, loads, bottlenecks: fits ? [] : bottlenecks, limitedBy: bottlenecks };
}

function routingOutcome(graph, analysis, failed, degraded) {
  if (!analysis.traffic) return storedRoutingOutcome(graph, analysis, failed, degraded);
  const { loads, flows } = routerOf(graph, analysis).route(graph.takenDown(failed), degraded);
  const unserved = flows.filter((flow) => flow.problem);
  const endsWith = (problem) => distinctEnds(unserved.filter((flow) => flow.problem === problem).map((flow) => [flow.from, flow.to]));
  const total = (some) => some.reduce((sum, flow) => sum + flow.amount, 0);
  const over = [...loads].filter(([, load]) => isOverLimit(load, analysis.limit));
  return {
    verdict: unserved.some((flow) => flow.problem !== "end" || analysis.countsEnds) ? "fails" : "works",
    apart: endsWith("path"),
    slow: endsWith("latency"),
    endsDown: endsWith("end").length > 0,
    unserved: total(unserved) / total(flows),
    overloaded: new Map(over.sort((one, other) => other[1] - one[1])),
    loads,
    flows,
  };
}

// Without every flow the page cannot route, and has only the states that the result describes.
function storedRoutingOutcome(graph, analysis, failed, degraded) {
  const outage = graph.outage(failed);
  const singles = analysis.singles.filter((single) => failed.has(single.failed[0]) || outage.has(single.failed[0]));
  const state = [analysis.intact, ...singles, ...analysis.states].find((each) => isState(graph, each, outage, degraded));
  const reachers = graph.reachers(outage);
  const apart = analysis.flows
    .map((flow) => flow.ends)
    .filter(([from, to]) => !outage.has(from) && !outage.has(to) && !reachers(to).has(from));
  const distinct = distinctEnds(apart);
  if (!state) return { verdict: apart.length ? "fails" : "unknown", apart: distinct, loads: new Map(), partial: true };
  const overloaded = pairsOf(state.overloaded);
  // A link that is not listed has its usual load only if the list of changes is complete.
  const loads = new Map([...pairsOf(state.complete ? analysis.loads : []), ...pairsOf(state.changes ?? []), ...overloaded]);
  for (const link of outage) loads.delete(link);
  const verdict = state.fails === null ? "unknown" : state.fails ? "fails" : "works";
  const { unserved, broken } = state;
  const endsDown = [...outage].some((number) => graph.elements[number].kind === "node");
  return { verdict, apart: distinct, loads, overloaded, unserved, broken, endsDown, partial: !state.complete };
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
  const models = { connectivity: connectivityOutcome, capacity: capacityOutcome, routing: routingOutcome, listed: listedOutcome };
  const model = models[analysis.model];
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
    return { kind: "metrics", arcs: routerOf(graph, analysis).arcsOf([start, goal], down) };
  }
  if (!selection.flow && !(selection.elements.length === 1 && isSite(analysis, start))) return null;
  const paths = selection.flow
    ? graph.pathsFrom(start, [goal], 1, unusable(analysis, down))
    : graph.pathsFrom(start, analysis.servers, analysis.atLeast, down);
  return { kind: "paths", paths, arcs: paths.flat() };
}

// The elements whose failure alone, with all else up, stops a flow, the likeliest first. It is null where that
// would take too long to find, or the flow does not work to begin with.
function singlePointsOf(graph, analysis, [from, to]) {
  const canFail = (number) => graph.elements[number].unavailability > 0 && !graph.elements[number].alwaysDown;
  let candidates, stops;
  if (analysis.traffic) {
    const router = routerOf(graph, analysis);
    candidates = graph.numbers((element) => element.kind !== "candidate").filter(canFail);
    if (candidates.length * (router.work + analysis.traffic.length) > MOST_SEARCH_WORK) return null;
    const unserved = (failed) => router.route(graph.takenDown(failed), new Map()).flows.filter((flow) => flow.problem);
    analysis.unservedIn ??= new Map([[], ...candidates.map((number) => [number])].map((failed) => [failed[0], unserved(failed)]));
    stops = (failed) => analysis.unservedIn.get(failed[0]).some((flow) => flow.from === from && flow.to === to);
  } else if (analysis.model === "connectivity") {
    const tree = (failed) => graph.pathsTo(to, unusable(analysis, graph.takenDown(failed)));
    const [intact, links] = [tree([]), []];
    for (let arc = intact.get(from); arc; arc = intact.get(arc.to)) links.push(arc.link);
    candidates = [...graph.withDependencies(links)].filter(canFail);
    if (candidates.length * graph.arcs.length > MOST_SEARCH_WORK) return null;
    stops = (failed) => !tree(failed).has(from);
  }
  if (!stops || stops([])) return null;
  const found = candidates.filter((number) => number !== from && number !== to && stops([number]));
  return found.sort((one, other) => graph.elements[other].unavailability - graph.elements[one].unavailability);
}

function isSite(analysis, node) {
  return Boolean(analysis.servers?.length) && analysis.terminals.includes(node) && !analysis.servers.includes(node);
}
