// The network as a graph: what a failure takes down, and what can still be reached. Elements go by number.
class Graph {
  constructor({ elements, directed }) {
    this.elements = elements;
    this.directed = directed;
    this.alwaysDown = this.numbers((element) => element.alwaysDown && element.kind !== "candidate");
    this.dependants = elements.map(() => []);
    this.arcs = []; // each link in each direction that it carries
    this.leaving = elements.map(() => []);
    this.entering = elements.map(() => []);
    elements.forEach((element, number) => {
      if (element.kind === "candidate") return;
      const { via = [], ends = [], of = [] } = element;
      for (const needed of [...via, ...ends, ...of]) this.dependants[needed].push(number);
      if (!ends.length) return;
      for (const way of directed ? [0] : [0, 1]) {
        const arc = { link: number, from: ends[way], to: ends[1 - way], way, index: this.arcs.length };
        this.arcs.push(arc);
        this.leaving[arc.from].push(arc);
        this.entering[arc.to].push(arc);
      }
    });
  }

  numbers(test) {
    return this.elements.flatMap((element, number) => (test(element) ? [number] : []));
  }

  // Everything that is out of service when these have failed, as in netrel.model.dependencies.
  takenDown(failed) {
    const down = new Set([...failed, ...this.alwaysDown]);
    for (const lost of down) {
      for (const number of this.dependants[lost]) {
        const { of, atLeast, via = [] } = this.elements[number];
        const survives = of && !via.includes(lost) && of.filter((member) => !down.has(member)).length >= atLeast;
        if (!survives) down.add(number);
      }
    }
    return down;
  }

  // The nodes and links among those. Two failures with the same outage are the same state of the network.
  outage(failed) {
    return new Set([...this.takenDown(failed)].filter((number) => this.elements[number].kind !== "risk"));
  }

  // Maps each node that has a path to `goal` to the first arc of its shortest one, nearest nodes first.
  // No path passes through a node with no transit.
  pathsTo(goal, down) {
    const first = new Map(down.has(goal) ? [] : [[goal, null]]);
    for (const node of first.keys()) {
      if (node !== goal && this.elements[node].noTransit) continue;
      for (const arc of this.entering[node]) {
        if (!down.has(arc.link) && !first.has(arc.from)) first.set(arc.from, arc);
      }
    }
    return first;
  }

  // A function from a goal to the nodes that reach it. Transit nodes that are joined share one search.
  reachers(down) {
    const known = new Map();
    return (goal) => {
      if (known.has(goal)) return known.get(goal);
      const found = this.pathsTo(goal, down);
      known.set(goal, found);
      if (!this.directed && !this.elements[goal].noTransit) {
        for (const node of found.keys()) if (!this.elements[node].noTransit) known.set(node, found);
      }
      return found;
    };
  }

  // For each working link of `start`, the path of fewest hops that leaves by it to each of the nearest
  // `count` goals. A path is a list of arcs.
  pathsFrom(start, goals, count, down) {
    const without = new Set([...down, ...this.leaving[start].map((arc) => arc.link)]);
    const trees = goals.filter((goal) => goal !== start).map((goal) => [goal, this.pathsTo(goal, without)]);
    return this.leaving[start].flatMap((first) => {
      if (down.has(first.link)) return [];
      const relays = !this.elements[first.to].noTransit;
      const paths = trees.flatMap(([goal, tree]) => {
        if (!tree.has(first.to) || !(relays || first.to === goal)) return [];
        const path = [first];
        for (let arc = tree.get(first.to); arc; arc = tree.get(arc.to)) path.push(arc);
        return [path];
      });
      return paths.sort((one, other) => one.length - other.length).slice(0, count);
    });
  }

  // These elements, and every other whose failure can have a part in taking one of them down.
  withDependencies(numbers) {
    const found = new Set(numbers);
    for (const number of found) {
      const { via = [], ends = [], of = [] } = this.elements[number];
      for (const needed of [...via, ...ends, ...of]) found.add(needed);
    }
    return found;
  }
}
