// Pan and zoom by mouse, touch and keyboard. `onChange` is called after each move, and `onTap` for a click
// that ended no drag.
const MOST_ZOOM = 32;
const DRAG_PIXELS = 5; // a shorter move is an unsteady click

class Viewport {
  constructor(svg, onChange, onTap) {
    Object.assign(this, { svg, onChange, width: svg.viewBox.baseVal.width, height: Number(svg.dataset.height) });
    svg.setAttribute("height", this.height);
    [this.zoom, this.x, this.y] = [1, this.width / 2, this.height / 2];
    this.followPointers(onTap);
    svg.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    svg.addEventListener("keydown", (event) => this.key(event));
  }

  show() {
    const clamp = (middle, size) => Math.min(Math.max(middle, size / this.zoom / 2), size - size / this.zoom / 2);
    [this.x, this.y] = [clamp(this.x, this.width), clamp(this.y, this.height)];
    const [across, down] = [this.width / this.zoom, this.height / this.zoom];
    this.svg.setAttribute("viewBox", `${this.x - across / 2} ${this.y - down / 2} ${across} ${down}`);
    const box = this.svg.getBoundingClientRect();
    this.pixel = Math.max(across / box.width, down / box.height); // the map's units in a screen pixel
    this.svg.style.setProperty("--zoom", this.zoom);
    this.svg.style.setProperty("--pixel", this.pixel.toPrecision(4));
    this.svg.classList.toggle("zoomed", this.zoom > 1);
    this.onChange();
  }

  contains([x, y]) {
    return Math.abs(x - this.x) <= this.width / this.zoom / 2 && Math.abs(y - this.y) <= this.height / this.zoom / 2;
  }

  // The point under `at`, a place on the screen, stays there. By default that is the middle.
  zoomBy(factor, at) {
    const zoom = Math.min(MOST_ZOOM, Math.max(1, this.zoom * factor));
    const fixed = at ? new DOMPoint(at.clientX, at.clientY).matrixTransform(this.svg.getScreenCTM().inverse()) : this;
    const kept = this.zoom / zoom;
    [this.zoom, this.x, this.y] = [zoom, fixed.x + (this.x - fixed.x) * kept, fixed.y + (this.y - fixed.y) * kept];
    this.show();
  }

  panBy(across, down) {
    [this.x, this.y] = [this.x + across * this.pixel, this.y + down * this.pixel];
    this.show();
  }

  // Centres these points, at `zoom` if they fit into the view there.
  reveal(spots, zoom) {
    if (!spots.length) return;
    const range = (axis) => [Math.min(...spots.map((at) => at[axis])), Math.max(...spots.map((at) => at[axis]))];
    const [[left, right], [top, bottom]] = [range(0), range(1)];
    const fitting = 0.8 * Math.min(this.width / (right - left), this.height / (bottom - top));
    [this.zoom, this.x, this.y] = [Math.max(1, Math.min(zoom, fitting)), (left + right) / 2, (top + bottom) / 2];
    this.show();
  }

  // A plain turn of the wheel scrolls the page, until the reader has zoomed in.
  wheel(event) {
    if (!event.ctrlKey && !event.metaKey && this.zoom === 1) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoomBy(2 ** Math.max(-0.5, Math.min(0.5, -pixels / 100)), event);
  }

  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[event.key];
    if (step && this.zoom > 1) this.panBy(...step);
    else if (factor !== undefined) this.zoomBy(factor);
    else return;
    event.preventDefault();
  }

  followPointers(onTap) {
    const pressed = new Map();
    let travelled = 0;
    const distance = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
    this.svg.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      if (!pressed.size) travelled = 0;
      pressed.set(event.pointerId, event);
    });
    addEventListener("pointermove", (event) => {
      const before = pressed.get(event.pointerId);
      if (!before) return;
      pressed.set(event.pointerId, event);
      travelled += distance(event, before);
      const other = [...pressed.values()].find((each) => each !== event);
      if (other) this.zoomBy(distance(event, other) / (distance(before, other) || 1), other);
      else if (travelled > DRAG_PIXELS) this.panBy(before.clientX - event.clientX, before.clientY - event.clientY);
    });
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => pressed.delete(event.pointerId));
    this.svg.addEventListener("click", (event) => {
      if (travelled <= DRAG_PIXELS) onTap(event);
      travelled = 0;
    });
  }
}
