/* global make */
/* exported HOME, Projection, sceneLegend, plus, minus, times, dot */

const HOME = { yaw: -0.5, pitch: 0.42 }; // radians
const MARGIN = 26; // px, for the points' letters
const LIGHT = [-0.35, 0.75, 0.56]; // to the right, up, and towards the eye
const AXES = { x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1] };

const plus = (a, b) => a.map((x, i) => x + b[i]);
const minus = (a, b) => a.map((x, i) => x - b[i]);
const times = (a, factor) => a.map((x) => x * factor);
const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const mean = (points) => times(points.reduce(plus), 1 / points.length);

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function pen({ colour, width, style }) {
  const dashes = style === "axis" ? "14 5 1 5" : "none";
  return { stroke: colour, "stroke-width": width, "stroke-dasharray": dashes, fill: style === "face" ? colour : "none", "fill-opacity": 0.18 };
}

function sceneLegend({ solids, lines }) {
  const shapes = [...solids.map((solid) => ({ ...solid, width: 1, style: "face" })), ...lines];
  const entries = [...new Map(shapes.map((shape) => [shape.name, shape])).values()].filter(({ name }) => name);
  const swatch = (shape) => svg("path", { d: shape.style === "face" ? "M2 1h20v10H2z" : "M4 6h18", ...pen(shape) });
  const entry = (shape) => make("span", {}, svg("svg", { width: 26, height: 12, "aria-hidden": true }, swatch(shape)), shape.name);
  return make("div", { className: "lt-legend" }, ...entries.map(entry));
}

/** A parallel view from one side, in which a scene just fills `width` and its own height. */
class Projection {
  constructor(scene, { yaw, pitch }, width) {
    this.right = [Math.cos(yaw), -Math.sin(yaw), 0];
    this.up = [Math.sin(yaw) * Math.sin(pitch), Math.cos(yaw) * Math.sin(pitch), Math.cos(pitch)];
    this.eye = cross(this.right, this.up);
    this.box = [width, scene.height];
    const everything = [
      ...scene.solids.flatMap(({ outline, along }) => outline.flatMap((corner) => [corner, plus(corner, along)])),
      ...scene.lines.flatMap(({ points }) => points),
      ...scene.points.map(({ drawn }) => drawn),
    ].map((point) => this.flat(point));
    const [low, high] = [Math.min, Math.max].map((end) => [0, 1].map((i) => end(...everything.map((point) => point[i]))));
    this.scale = Math.min(...this.box.map((room, i) => (room - 2 * MARGIN) / Math.max(high[i] - low[i], 10 * scene.step)));
    this.origin = minus(times(this.box, 0.5), times(mean([low, high]), this.scale));
  }

  /** A vector as it is seen: to the right, and down. */
  flat(vector) {
    return [dot(vector, this.right), -dot(vector, this.up)];
  }

  pixel(point) {
    return plus(this.origin, times(this.flat(point), this.scale));
  }

  shows(point) {
    return this.pixel(point).every((x, i) => x > MARGIN / 2 && x < this.box[i] - MARGIN / 2);
  }

  path(points, isClosed) {
    return `M${points.map((point) => this.pixel(point).map((x) => x.toFixed(1))).join("L")}${isClosed ? "z" : ""}`;
  }

  /** As if of tinted glass, so that the points inside show, and no solid need hide another. */
  solid({ outline, along, colour, is_hole: isHole }) {
    const far = outline.map((corner) => plus(corner, along));
    const middle = mean([...outline, ...far]);
    const face = (corners) => {
      const square = cross(minus(corners[1], corners[0]), minus(corners.at(-1), corners[0]));
      const outward = Math.sign(dot(square, minus(corners[0], middle))) * (isHole ? -1 : 1);
      const normal = times(square, outward / (Math.hypot(...square) || 1));
      return { corners, normal, isSeen: dot(normal, this.eye) > 0 };
    };
    const sides = outline.map((corner, i) => face([outline.at(i - 1), corner, far[i], far.at(i - 1)]));
    const ends = [outline, far].map(face);
    const painted = [...sides, ...(isHole ? [] : ends)].filter(({ isSeen }) => isSeen).map(({ corners, normal }) => {
      const light = dot([this.right, this.up, this.eye].map((way) => dot(way, normal)), LIGHT);
      const fill = `color-mix(in srgb, ${colour}, ${light > 0.4 ? "white" : "black"} ${Math.round(90 * Math.abs(light - 0.4))}%)`;
      return svg("path", { d: this.path(corners, true), style: `fill: ${fill}; stroke: ${fill}; stroke-width: 0.6` });
    });

    const edges = { true: "", false: "" }; // by whether they are seen
    sides.forEach((side, i) => {
      const next = sides[(i + 1) % sides.length];
      const isEdge = side.isSeen !== next.isSeen || dot(side.normal, next.normal) < 0.9;
      if (isEdge) edges[!isHole && (side.isSeen || next.isSeen)] += this.path([outline[i], far[i]]);
      [outline, far].forEach((loop, end) => {
        edges[side.isSeen || ends[end].isSeen !== isHole] += this.path([loop.at(i - 1), loop[i]]);
      });
    });
    const outlines = [false, true].map((isSeen) => svg("path", { d: edges[isSeen], stroke: colour, fill: "none", opacity: isSeen ? 1 : 0.3 }));
    return svg("g", {}, svg("g", { class: "lt-glass" }, ...painted), ...outlines);
  }

  /** Each letter goes on the side of its point that is clearest of the other points and letters. */
  points(points) {
    const taken = points.map(({ drawn }) => this.pixel(drawn));
    return points.flatMap(({ name, is_chosen: isChosen }, i) => {
      const [cx, cy] = taken[i];
      const room = (place) => Math.min(17, ...taken.map((other) => Math.hypot(...minus(other, place))));
      const places = [[-12, -14], [12, -14], [-12, 14], [12, 14]].map((shift) => plus(taken[i], shift));
      const [x, y] = places.reduce((best, place) => (room(place) > room(best) ? place : best));
      taken.push([x, y]);
      const style = `fill: var(${isChosen ? "--bad" : "--ink"}); stroke: var(--paper); stroke-width: 1.5`;
      return [svg("circle", { cx, cy, r: 5.5, style }), svg("text", { x, y, "font-size": 15, "font-weight": 600 }, name)];
    });
  }

  /** The machine's axes in one corner, and a round length in the other. */
  bearings() {
    const [width, height] = this.box;
    const corner = [30, height - 30];
    const decade = 10 ** Math.floor(Math.log10(90 / this.scale));
    const length = [5, 2, 1].map((n) => n * decade).find((mm) => mm * this.scale <= 90) ?? decade;
    const stroke = (d) => svg("path", { d, fill: "none", style: "stroke: var(--faint)" });
    const text = ([x, y], words) => svg("text", { x, y, "font-size": 11 }, words);
    const axes = Object.entries(AXES).flatMap(([name, axis]) => [
      stroke(`M${corner}l${times(this.flat(axis), 17)}`),
      text(plus(corner, times(this.flat(axis), 24)), name),
    ]);
    const bar = length * this.scale;
    const label = text([width - 8 - bar / 2, height - 16], `${Number(length.toPrecision(1))} mm`);
    return [...axes, stroke(`M${width - 8} ${height - 10}v4h${-bar}v-4`), label];
  }

  draw({ solids, lines, points }) {
    const [width, height] = this.box;
    const where = points.map(({ name, at }) => `${name} at ${at.join(", ")} mm`).join("; ");
    return svg(
      "svg",
      { width, height, role: "img", "aria-label": where },
      ...solids.map((solid) => this.solid(solid)),
      ...lines.map((line) => svg("path", { d: this.path(line.points, line.style === "face"), ...pen(line) })),
      ...this.bearings(),
      ...this.points(points),
    );
  }
}
