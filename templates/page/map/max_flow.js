// How much of one demand a state can carry, by Edmonds and Karp's method.
const FLOW_ROUNDING = 1e-13; // of the demand; less room than this on an arc is none

// `demand.sources` and `sinks` list each end with its fixed part, or null where any split will do.
// Returns the `most` that can be carried, the `bottlenecks` that limit it, and the `loads` of one way to
// carry as much of the demand as fits.
function maxFlow(graph, demand, down, degraded) {
  const { elements } = graph;
  const [source, sink] = [elements.length, elements.length + 1];
  const leaving = Array.from({ length: elements.length + 2 }, () => []);
  const capacityOf = (link) => degraded.get(link) ?? elements[link].capacity ?? 0;
  function add(from, to, room, link) {
    const forth = { from, to, room, link };
    forth.back = { from: to, to: from, room: 0, back: forth };
    leaving[from].push(forth);
    leaving[to].push(forth.back);
    return forth;
  }
  const [sources, sinks] = [new Map(demand.sources), new Map(demand.sinks)];
  const mayLeave = (node) => !elements[node].noTransit || sources.has(node);
  const mayEnter = (node) => (!elements[node].noTransit || sinks.has(node)) && (demand.transit || !sources.has(node));
  const usable = graph.arcs.filter((arc) => !down.has(arc.link) && mayLeave(arc.from) && mayEnter(arc.to));
  const edges = usable.map((arc) => add(arc.from, arc.to, capacityOf(arc.link), arc.link));
  for (const [node, part] of sources) add(source, node, part ?? Infinity);
  for (const [node, part] of sinks) add(node, sink, part ?? Infinity);

  const least = demand.amount * FLOW_ROUNDING;
  let [carried, reached] = [0, new Map()];
  function augmentTo(goal) {
    while (goal - carried > least) {
      reached = new Map([[source, null]]);
      for (const node of reached.keys()) {
        if (reached.has(sink)) break;
        for (const edge of leaving[node]) if (edge.room > least && !reached.has(edge.to)) reached.set(edge.to, edge);
      }
      if (!reached.has(sink)) return;
      const path = [];
      for (let edge = reached.get(sink); edge; edge = reached.get(edge.from)) path.push(edge);
      const added = Math.min(goal - carried, ...path.map((edge) => edge.room));
      for (const edge of path) [edge.room, edge.back.room] = [edge.room - added, edge.back.room + added];
      carried += added;
    }
  }

  augmentTo(demand.amount);
  const fits = demand.amount - carried <= least;
  const net = new Map(graph.arcs.filter((arc) => !down.has(arc.link)).map((arc) => [arc.link, 0]));
  edges.forEach((edge, index) => net.set(edge.link, net.get(edge.link) + (usable[index].way ? -1 : 1) * edge.back.room));
  const loads = new Map([...net].map(([link, flow]) => [link, Math.abs(flow) / (capacityOf(link) || 1)]));
  augmentTo(Infinity);
  const full = edges.filter((edge) => capacityOf(edge.link) && reached.has(edge.from) && !reached.has(edge.to));
  return { fits, most: carried, loads, bottlenecks: full.map((edge) => edge.link) };
}
