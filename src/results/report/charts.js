// Gives the values of a chart's curves under the pointer. Names only ever reach the page as text.
"use strict";

/** The bytes that some base64 stands for, little-endian. */
function decode(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = letters.charCodeAt(index);
  return bytes.buffer;
}

function withUnit(value, unit) {
  const rounded = Number(value.toPrecision(4));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return `${isPlain ? rounded : rounded.toExponential()} ${unit}`.trim();
}

const tip = document.body.appendChild(document.createElement("div"));
tip.className = "tip";
tip.hidden = true;

/** Each row has a text, and may have a colour. */
function showTip(event, rows) {
  tip.replaceChildren();
  for (const { text, colour } of rows) {
    const row = tip.appendChild(document.createElement("div"));
    row.textContent = text;
    if (colour) row.style.borderLeft = `0.7em solid ${colour}`;
  }
  tip.hidden = false;
  const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const above = event.clientY - tip.offsetHeight - 14;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, room))}px`;
  tip.style.top = `${above < 0 ? event.clientY + 20 : above}px`;
}

/** Calls `point` as a mouse moves over an element or a finger touches it, and `leave` afterwards. */
function followPointer(element, point, leave = () => {}) {
  element.addEventListener("pointermove", point);
  element.addEventListener("pointerdown", point);
  element.addEventListener("pointerleave", (event) => {
    // A finger leaves as soon as it lifts, and would hide what it asked for.
    if (event.pointerType === "touch") return;
    tip.hidden = true;
    leave();
  });
}
addEventListener("scroll", () => (tip.hidden = true));

const rescale = (value, [from, to], [start, end]) => start + ((value - from) * (end - start)) / (to - from);
const toPixel = (axis, value) => rescale(value, axis.range, axis.pixels);
const onAxis = (axis, value) => withUnit(axis.isLogarithmic ? 10 ** value : value, axis.unit);

class Chart {
  static MOST_ROWS = 8;

  constructor(svg) {
    this.svg = svg;
    Object.assign(this, JSON.parse(svg.dataset.chart));
    for (const series of this.series) series.points = new Float32Array(decode(series.points));
    this.marks = this.addPath("marks");
    followPointer(svg, (event) => this.read(event), () => this.marks.setAttribute("d", ""));
  }

  addPath(name) {
    const path = this.svg.appendChild(document.createElementNS(this.svg.namespaceURI, "path"));
    path.setAttribute("class", name);
    return path;
  }

  pixelOf(event) {
    return new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
  }

  /** A series' point that is nearest across the chart. Height decides only where the curve doubles back. */
  nearest(series, pixel) {
    let best = { miss: Infinity };
    for (let index = 0; index < series.points.length; index += 2) {
      const [x, y] = [series.points[index], series.points[index + 1]];
      const [across, up] = [toPixel(this.x, x), toPixel(this.y, y)];
      const miss = Math.hypot(across - pixel.x, (series.doublesBack ? 1 : 1e-3) * (up - pixel.y));
      if (miss < best.miss) best = { series, x, y, across, up, miss };
    }
    return best;
  }

  read(event) {
    const pixel = this.pixelOf(event);
    const away = (point) => Math.hypot(point.across - pixel.x, point.up - pixel.y);
    const all = this.series.map((series) => this.nearest(series, pixel));
    const shown = all.sort((a, b) => away(a) - away(b)).slice(0, Chart.MOST_ROWS);
    const place = onAxis(this.x, shown[0].x);
    const rows = shown.sort((a, b) => b.y - a.y).map(({ series, x, y }) => {
      const elsewhere = onAxis(this.x, x) === place ? "" : ` at ${onAxis(this.x, x)}`;
      return { text: `${series.name || this.y.label}: ${onAxis(this.y, y)}${elsewhere}`, colour: series.colour };
    });
    showTip(event, [{ text: `${this.x.label}: ${place}` }, ...rows]);
    this.marks.setAttribute("d", shown.map(({ across, up }) => `M${across} ${up}h0`).join(""));
  }
}

const charts = Array.from(document.querySelectorAll("svg[data-chart]"), (svg) => new Chart(svg));
