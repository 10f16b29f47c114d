// Plays the film of a run. It follows charts.js, whose functions and charts it uses.
"use strict";

/** Fills triangles whose value is linear, and keeps each pixel's value to be read under the pointer. */
class Raster {
  constructor(width, height) {
    this.image = new ImageData(width, height);
    this.values = new Float32Array(width * height);
    // 0 is outside the model, 1 is ground and 2 is structure.
    this.kinds = new Uint8Array(width * height);
  }

  /** Each corner is [x, y, value], in pixels. */
  fill(kind, [ax, ay, av], [bx, by, bv], [cx, cy, cv]) {
    const { width, height } = this.image;
    const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
    if (area === 0) return;
    const left = Math.max(0, Math.ceil(Math.min(ax, bx, cx)));
    const right = Math.min(width - 1, Math.max(ax, bx, cx));
    const bottom = Math.min(height - 1, Math.max(ay, by, cy));
    for (let y = Math.max(0, Math.ceil(Math.min(ay, by, cy))); y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const ofB = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area;
        const ofC = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area;
        if (ofB < -1e-6 || ofC < -1e-6 || ofB + ofC > 1 + 1e-6) continue;
        this.values[y * width + x] = av + ofB * (bv - av) + ofC * (cv - av);
        this.kinds[y * width + x] = kind;
      }
    }
  }

  /** A line that reaches `radius` pixels to each side. */
  stroke(kind, [ax, ay, av], [bx, by, bv], radius) {
    const length = Math.hypot(bx - ax, by - ay) || 1;
    const [x, y] = [(radius * (by - ay)) / length, (radius * (ax - bx)) / length];
    const [a, b] = [[ax + x, ay + y, av], [ax - x, ay - y, av]];
    const [c, d] = [[bx - x, by - y, bv], [bx + x, by + y, bv]];
    this.fill(kind, a, b, c);
    this.fill(kind, a, c, d);
  }

  colour(scales) {
    const bytes = this.image.data;
    bytes.fill(0);
    for (let pixel = 0; pixel < this.kinds.length; pixel++) {
      if (this.kinds[pixel] === 0) continue;
      const { low, band, colours } = scales[this.kinds[pixel] - 1];
      const rgb = colours[Math.max(0, Math.min(colours.length - 1, Math.floor((this.values[pixel] - low) / band)))];
      bytes[4 * pixel] = rgb[0];
      bytes[4 * pixel + 1] = rgb[1];
      bytes[4 * pixel + 2] = rgb[2];
      bytes[4 * pixel + 3] = 255;
    }
    return this.image;
  }
}

class Player {
  static CHANNELS = 5;
  static LONGER_SIDE = 1100;
  static MARGIN = 8;
  static WALL_RADIUS = 3;
  static MILLISECONDS_PER_EXPOSURE = 110;

  constructor(root) {
    this.root = root;
    this.film = JSON.parse(root.dataset.film);
    this.samples = new Int16Array(decode(root.dataset.samples));
    this.positions = new Float64Array(decode(this.film.positions));
    for (const part of this.film.parts) {
      for (const list of ["triangles", "edges", "outline"]) part[list] = new Uint32Array(decode(part[list]));
    }
    this.controls = Object.fromEntries(Array.from(root.querySelectorAll("[name]"), (input) => [input.name, input]));
    this.canvas = root.querySelector("canvas");
    const timelines = charts.filter((chart) => chart.x.label === this.film.axis);
    this.cursors = timelines.map((chart) => ({ chart, path: chart.addPath("cursor") }));
    this.listen();
    this.controls.totals.parentElement.hidden = this.film.views.length < 2;
    this.chooseView();
    this.seek(this.view.opening);
    root.hidden = false;
  }

  listen() {
    const { play, moment, field, mesh, totals } = this.controls;
    play.addEventListener("click", () => (this.timer ? this.pause() : this.play()));
    moment.addEventListener("input", () => this.pause());
    totals.addEventListener("input", () => this.chooseView());
    for (const control of [moment, field, mesh, totals]) control.addEventListener("input", () => this.draw());
    for (const { chart } of this.cursors) chart.svg.addEventListener("click", (event) => this.follow(chart, event));
    followPointer(this.canvas, (event) => this.read(event));
  }

  chooseView() {
    const { moment, field, totals } = this.controls;
    this.viewIndex = totals.checked ? this.film.views.length - 1 : 0;
    this.view = this.film.views[this.viewIndex];
    [moment.min, moment.max] = [this.view.first, this.film.exposures.length - 1];
    const chosen = Math.max(0, field.selectedIndex);
    field.replaceChildren(...this.view.fields.map(({ name }) => new Option(name)));
    field.selectedIndex = chosen;

    const [[left, bottom], [right, top]] = this.view.extent;
    const scale = Player.LONGER_SIDE / Math.max(right - left, top - bottom);
    const size = [right - left, top - bottom].map((side) => Math.ceil(scale * side) + 2 * Player.MARGIN);
    this.toCanvas = (x, y) => [Player.MARGIN + scale * (x - left), Player.MARGIN + scale * (top - y)];
    [this.canvas.width, this.canvas.height] = size;
    this.raster = new Raster(...size);
  }

  seek(exposure) {
    this.controls.moment.value = exposure;
    this.draw();
  }

  play() {
    const { play, moment } = this.controls;
    play.textContent = "Pause";
    const next = () => this.seek(moment.value === moment.max ? moment.min : moment.valueAsNumber + 1);
    this.timer = setInterval(next, Player.MILLISECONDS_PER_EXPOSURE);
  }

  pause() {
    this.timer = clearInterval(this.timer);
    this.controls.play.textContent = "Play";
  }

  /** Goes to the moment that was clicked on a history. */
  follow(chart, event) {
    const wanted = rescale(chart.pixelOf(event).x, chart.x.pixels, chart.x.range) * chart.x.size;
    const misses = this.film.exposures.map(({ abscissa }) => Math.abs(abscissa - wanted));
    this.pause();
    this.seek(misses.lastIndexOf(Math.min(...misses)));
  }

  sample(exposure, vertex, channel) {
    const unit = this.film.exposures[exposure].units[vertex < this.film.groundVertices ? 0 : 1][channel];
    return unit * this.samples[((exposure * this.positions.length) / 2 + vertex) * Player.CHANNELS + channel];
  }

  /** The pixel and the value of each vertex. */
  vertices(exposure, field) {
    const { first, isRelative, magnification } = this.view;
    return Array.from({ length: this.positions.length / 2 }, (_, vertex) => {
      const read = (channel, isChange) =>
        this.sample(exposure, vertex, channel) - (isChange ? this.sample(first, vertex, channel) : 0);
      const moved = [0, 1].map((axis) => read(axis, isRelative));
      const place = moved.map((part, axis) => this.positions[2 * vertex + axis] + magnification * part);
      const value = field.channel === null ? Math.hypot(...moved) : read(field.channel, field.isChange);
      return [...this.toCanvas(...place), value];
    });
  }

  get field() {
    return this.view.fields[this.controls.field.selectedIndex];
  }

  draw() {
    const index = this.controls.moment.valueAsNumber;
    const exposure = this.film.exposures[index];
    const parts = this.film.parts.filter((_, part) => exposure.parts[part]);
    const at = this.vertices(index, this.field);
    this.raster.kinds.fill(0);
    for (const { isStructure, triangles, edges } of parts) {
      // A thin wall is less than a pixel wide.
      for (let i = 0; isStructure && i < edges.length; i += 2) {
        this.raster.stroke(2, at[edges[i]], at[edges[i + 1]], Player.WALL_RADIUS);
      }
      for (let i = 0; i < triangles.length; i += 3) {
        this.raster.fill(isStructure ? 2 : 1, at[triangles[i]], at[triangles[i + 1]], at[triangles[i + 2]]);
      }
    }
    this.canvas.getContext("2d").putImageData(this.raster.colour(this.field.scales), 0, 0);
    if (this.controls.mesh.checked) this.drawLines(parts.map((part) => part.edges), at, "#ffffff90", 1);
    const sharesScale = !this.field.scales[1].label;
    const structures = parts.filter((part) => part.isStructure);
    if (sharesScale) this.drawLines(structures.map((part) => part.outline), at, "#1a1a1a", 2);
    this.label(exposure);
  }

  /** Each list has pairs of vertices. */
  drawLines(lists, at, colour, width) {
    const context = this.canvas.getContext("2d");
    context.beginPath();
    for (const edges of lists) {
      for (let i = 0; i < edges.length; i += 2) {
        context.moveTo(at[edges[i]][0], at[edges[i]][1]);
        context.lineTo(at[edges[i + 1]][0], at[edges[i + 1]][1]);
      }
    }
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.stroke();
  }

  label({ label, abscissa }) {
    this.root.querySelector("output").textContent = label;
    this.controls.moment.setAttribute("aria-valuetext", label);
    const chosen = this.root.querySelectorAll(`[data-view="${this.viewIndex}"]`)[this.controls.field.selectedIndex];
    for (const legend of this.root.querySelectorAll("[data-view]")) legend.hidden = legend !== chosen;
    for (const { chart, path } of this.cursors) {
      const value = abscissa / chart.x.size;
      const isOnChart = chart.x.range[0] <= value && value <= chart.x.range[1];
      path.setAttribute("d", isOnChart ? `M${toPixel(chart.x, value)} ${chart.y.pixels.join("V")}` : "");
    }
  }

  read(event) {
    const { width, height } = this.canvas;
    const box = this.canvas.getBoundingClientRect();
    const x = Math.floor(rescale(event.clientX, [box.left, box.right], [0, width]));
    const y = Math.floor(rescale(event.clientY, [box.top, box.bottom], [0, height]));
    const scale = this.field.scales[this.raster.kinds[y * width + x] - 1];
    if (!scale) return void (tip.hidden = true);
    const value = withUnit(Number((this.raster.values[y * width + x] / scale.size).toPrecision(3)), scale.unit);
    showTip(event, [{ text: `${scale.label} ${this.field.name}: ${value}`.trim() }]);
  }
}

new Player(document.getElementById("player"));
