// Routes traffic as netrel's `routing` does: each router splits it evenly over its lowest-metric links.
const SLACK = 1e-9; // relative; a load or a latency that equals its limit but for rounding is within it

// A binary heap of [distance, node], the nearest first.
class Heap {
  entries = [];

  push(entry) {
    const { entries } = this;
    let at = entries.length;
    for (; at && entries[(at - 1) >> 1][0] > entry[0]; at = (at - 1) >> 1) entries[at] = entries[(at - 1) >> 1];
    entries[at] = entry;
  }

  pop() {
    const { entries } = this;
    const [nearest, last] = [entries[0], entries.pop()];
    let at = 0;
    for (let child = 1; child < entries.length; child = 2 * at + 1) {
      if (child + 1 < entries.length && entries[child + 1][0] < entries[child][0]) child++;
      if (entries[child][0] >= last[0]) break;
      entries[at] = entries[child];
      at = child;
    }
    if (entries.length) entries[at] = last;
    return nearest;
  }
}

class Router {
  // `analysis.traffic` is null where the result does not have every flow. Then only `arcsOf` can be asked.
  constructor(graph, analysis) {
    Object.assign(this, { graph, analysis, intact: new Map(), latest: new Map(), latestDown: new Set(), flowsTo: new Map() });
    [this.distance, this.arriving] = [new Float64Array(graph.elements.length), new Float64Array(graph.elements.length)];
    const metrics = new Map(analysis.metrics);
    this.metrics = graph.arcs.map((arc) => (graph.elements[arc.link].capacity ? metrics.get(arc.link)[arc.way] : Infinity));
    for (const [from, to, amount, mostLatency] of analysis.traffic ?? []) {
      if (!this.flowsTo.has(to)) this.flowsTo.set(to, []);
      this.flowsTo.get(to).push({ from, to, amount, mostLatency });
    }
    // The way out of a LAN costs nothing. It counts as a little further off, so that it comes before its routers.
    this.lateness = graph.leaving.map((arcs) => (arcs.some((arc) => !this.metrics[arc.index]) ? 0.5 : 0));
    this.work = this.flowsTo.size * graph.arcs.length; // arcs looked at, at worst, to route one state
  }

  costsWithout(down) {
    return this.metrics.map((metric, index) => (down.has(this.graph.arcs[index].link) ? Infinity : metric));
  }

  // The routers that these flows to `goal` pass, the furthest first, each with its arcs and each arc's load.
  forward(goal, flows, costs) {
    const { elements, entering, leaving } = this.graph;
    const relays = (node) => node === goal || !elements[node].noTransit;
    const [distance, arriving] = [this.distance.fill(Infinity), this.arriving.fill(0)];
    const [heap, order] = [new Heap(), []]; // Dijkstra's method, until every source is reached
    const waiting = new Set(flows.map((flow) => flow.from));
    distance[goal] = 0;
    for (heap.push([0, goal]); heap.entries.length && waiting.size; ) {
      const [key, node] = heap.pop();
      const far = distance[node];
      if (key > far + this.lateness[node]) continue;
      order.push(node);
      waiting.delete(node);
      for (const { from, index } of relays(node) ? entering[node] : []) {
        if (far + costs[index] >= distance[from]) continue;
        distance[from] = far + costs[index];
        heap.push([distance[from] + this.lateness[from], from]);
      }
    }
    for (const { from, amount } of flows) arriving[from] += amount;
    const hops = [];
    for (const node of order.slice(1).reverse()) {
      if (!arriving[node]) continue;
      const arcs = leaving[node].filter((arc) => relays(arc.to) && distance[arc.to] + costs[arc.index] === distance[node]);
      const load = arriving[node] / arcs.length;
      for (const arc of arcs) arriving[arc.to] += load;
      hops.push({ node, arcs, load });
    }
    return hops;
  }

  arcsOf([from, to], down) {
    return this.forward(to, [{ from, amount: 1 }], this.costsWithout(down)).flatMap((hop) => hop.arcs);
  }

  // Traffic to a destination moves only if it used a link that is now down. So the routes of the intact
  // network may still hold, and so may the latest ones if nothing has been restored since.
  reroute(down) {
    const costs = this.costsWithout(down);
    const holds = (hops) => hops?.every((hop) => hop.arcs.every((arc) => costs[arc.index] < Infinity));
    if (!isSubset(this.latestDown, down)) this.latest.clear();
    this.latestDown = down;
    return [...this.flowsTo].map(([goal, flows]) => {
      if (!this.intact.has(goal)) this.intact.set(goal, this.forward(goal, flows, this.metrics));
      const hops = [this.latest.get(goal), this.intact.get(goal)].find(holds) ?? this.forward(goal, flows, costs);
      this.latest.set(goal, hops);
      return [goal, flows, hops];
    });
  }

  // Each working link's utilization in its busier direction, and each flow with its `latency` and `problem`.
  route(down, degraded) {
    const { arcs, elements } = this.graph;
    const routed = this.reroute(down);
    const utilization = new Float64Array(arcs.length);
    for (const [, , hops] of routed) for (const hop of hops) for (const arc of hop.arcs) utilization[arc.index] += hop.load;
    const loads = new Map();
    for (const { link, index } of arcs.filter((arc) => !down.has(arc.link))) {
      utilization[index] /= degraded.get(link) ?? (elements[link].capacity || 1);
      loads.set(link, Math.max(loads.get(link) ?? 0, utilization[index]));
    }
    const isOver = (arc) => isOverLimit(utilization[arc.index], this.analysis.limit);
    return { loads, flows: routed.flatMap(([goal, flows, hops]) => this.judged(goal, flows, hops, down, isOver)) };
  }

  judged(goal, flows, hops, down, isOver) {
    const [latencies, congested] = [new Map([[goal, 0]]), new Set()];
    for (const { node, arcs } of [...hops].reverse()) {
      let slowest = 0;
      for (const arc of arcs) {
        slowest = Math.max(slowest, latencies.get(arc.to) + (this.graph.elements[arc.link].delay ?? 0));
        if (isOver(arc) || congested.has(arc.to)) congested.add(node);
      }
      latencies.set(node, slowest);
    }
    return flows.map(({ from, to, amount, mostLatency }) => {
      const latency = latencies.get(from);
      let problem = null;
      if (down.has(from) || down.has(to)) problem = "end";
      else if (latency === undefined) problem = "path";
      else if (isOverLimit(latency, mostLatency ?? Infinity)) problem = "latency";
      else if (congested.has(from)) problem = "overload";
      return { from, to, amount, latency, problem };
    });
  }
}

function isOverLimit(value, limit) {
  return value > limit * (1 + SLACK);
}
