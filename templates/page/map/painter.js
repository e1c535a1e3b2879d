// Shows a state on the drawing: the classes of its marks, and an overlay of crosses, loads and names.
const LOAD_BANDS = [0.5, 0.75]; // utilizations at which a link is drawn more heavily
const MOST_NAMES = 120; // nodes in view; more names would hide the links
const MOST_PICKED = 12; // selected or failed nodes that are named where the drawing had no room to
const MOST_TAGS = 30; // overloaded links, the busiest first, that show their utilization

class Painter {
  constructor(svg, elements) {
    Object.assign(this, { svg, elements, marks: [], tags: [], picked: [] });
    for (const group of svg.querySelectorAll("[data-n]")) {
      const lasting = [...group.classList].filter((name) => !/^b\d$/.test(name));
      this.marks[group.dataset.n] = { group, lasting };
    }
    this.overlay = svg.appendChild(document.createElementNS(svg.namespaceURI, "g"));
    this.overlay.classList.add("overlay");
  }

  paint({ analysis, outcome, failed, degraded, down, selection, routes, byLoad }) {
    const shares = new Map(analysis.shares.map(([number, band, words]) => [number, { band, words }]));
    const dark = new Set(outcome.dark);
    const hot = new Set([...(outcome.overloaded?.keys() ?? []), ...(outcome.bottlenecks ?? [])]);
    const selected = new Set(selection.flow?.ends ?? selection.elements);
    const onPath = new Set(routes?.arcs.flatMap((arc) => [arc.link, arc.from, arc.to]));
    this.marks.forEach(({ group, lasting }, number) => {
      const [element, share, load] = [this.elements[number], shares.get(number), outcome.loads?.get(number)];
      let colour = `b${byLoad ? 0 : (share?.band ?? 0)}`;
      if (byLoad && element.kind === "link" && !down.has(number)) {
        colour = load === undefined ? "unknown" : `u${LOAD_BANDS.filter((least) => load >= least).length}`;
      }
      const states = { down, dark, over: hot, path: onPath, selected };
      const classes = [colour, ...lasting, ...Object.keys(states).filter((name) => states[name].has(number))].join(" ");
      if (group.getAttribute("class") !== classes) group.setAttribute("class", classes);
      const lines = [...element.facts];
      if (share) lines.push(`Share of failures ${share.words}`);
      if (load !== undefined) lines.push(`Utilization ${loadInWords(load, analysis.limit)}`);
      const tip = lines.join("\n");
      if (group.dataset.tip !== tip) group.dataset.tip = tip;
    });
    this.svg.classList.toggle("tracing", onPath.size > 0);
    this.picked = [...new Set([...selected, ...failed])].map((number) => this.elements[number]).slice(0, MOST_PICKED);
    const tags = (number, text, kind) => this.elements[number].spots.map((at) => ({ at, text, kind }));
    this.tags = [
      ...[...failed].flatMap((number) => tags(number, "×", "cross")),
      ...[...degraded.keys()].filter((link) => !outcome.overloaded?.has(link)).flatMap((link) => tags(link, "reduced", "load")),
      ...[...(outcome.overloaded ?? [])]
        .slice(0, MOST_TAGS)
        .flatMap(([number, load]) => tags(number, loadInWords(load, analysis.limit), "load")),
    ];
  }

  drawOverlay(viewport) {
    const tags = [...this.tags, ...this.names(viewport)];
    this.overlay.replaceChildren(
      ...tags.map(({ at, text, kind }) => {
        const tag = document.createElementNS(this.svg.namespaceURI, "text");
        const attributes = { class: `halo ${kind}`, x: at[0], y: at[1], "text-anchor": "middle" };
        for (const [name, value] of Object.entries(attributes)) tag.setAttribute(name, value);
        tag.textContent = text;
        return tag;
      }),
    );
  }

  // The drawing's labels suit the whole view, and may lack the node that the reader has picked.
  unnamedPicks() {
    const screen = matchMedia("screen and (max-width: 640px)").matches ? "narrow" : "wide";
    const named = new Set([...this.svg.querySelectorAll(`.labels.${screen} .of-node`)].map((label) => label.textContent));
    return this.picked.filter((element) => !named.has(element.label));
  }

  // Zoomed in, each node is named on the side that has no links.
  names(viewport) {
    const inView = (element) => element.label && viewport.contains(element.spots[0]);
    const all = viewport.zoom > 1 ? [...new Set([...this.picked, ...this.elements])].filter(inView) : this.unnamedPicks().filter(inView);
    const nodes = all.length <= MOST_NAMES ? all : this.picked.filter(inView);
    const { pixel } = viewport;
    const taken = nodes.map((node) => ({ at: node.spots[0], half: [4 * pixel, 4 * pixel] }));
    const names = [];
    for (const { label, side, spots } of nodes) {
      const half = [(3.8 * label.length + 2) * pixel, 8 * pixel];
      const away = (axis) => 10 * pixel * side[axis] + half[axis] * Math.max(-1, Math.min(1, 1.42 * side[axis]));
      const at = [spots[0][0] + away(0), spots[0][1] + away(1)];
      const covers = (box) => [0, 1].every((axis) => Math.abs(box.at[axis] - at[axis]) < box.half[axis] + half[axis]);
      if (taken.some(covers) && !this.picked.some((picked) => picked.spots === spots)) continue;
      taken.push({ at, half });
      names.push({ at, text: label, kind: "of-node" });
    }
    return names;
  }
}
