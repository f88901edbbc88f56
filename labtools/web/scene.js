/* global make, setText, changed, arrange, HOME, Projection, sceneLegend, plus, minus, times, dot */
/* exported Scene */

const ARROWS = { ArrowRight: [1, 0], ArrowLeft: [-1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const TURN_PER_PX = 0.01;
const KEY_PX = 15;
const KEY_STEPS = 5;

/** How far to go along each way, as it is seen, to come nearest to `shift`. */
function distancesFor(shift, [first, second = [0, 0]]) {
  const damping = 0.002; // or a way that is seen end-on would run off
  const [a, b, c] = [dot(first, first) + damping, dot(first, second), dot(second, second) + damping];
  const [p, q] = [dot(first, shift), dot(second, shift)];
  return times([c * p - b * q, a * q - b * p], 1 / (a * c - b * b));
}

/** A scene that turns under the hand, and whose points can be moved. The kernel draws their effect. */
class Scene {
  camera = HOME;
  handles = new Map();
  /** The point that is being dragged. The view stands still while it has room for it, so that it stays under the hand. */
  held = null;

  constructor(_model, edit) {
    this.edit = edit;
    this.title = make("span");
    this.hint = make("span", { className: "lt-how" });
    this.table = make("div", { className: "lt-turntable", tabIndex: 0, role: "application" });
    this.table.ariaLabel = "The part in space. The arrow keys turn it, and Home turns it back.";
    this.canvas = make("div", { className: "lt-scene" }, this.table);
    this.legend = make("div");
    this.note = make("p", { className: "lt-note" });
    const caption = make("figcaption", { className: "lt-title" }, this.title, this.hint);
    this.element = make("figure", { className: "lt-half lt-spacious" }, caption, this.canvas, this.legend, this.note);
    this.sizer = new ResizeObserver(([{ contentRect }]) => {
      this.width = Math.floor(contentRect.width);
      this.draw();
    });
    this.sizer.observe(this.element);

    this.table.ondblclick = () => this.look(HOME);
    this.table.onpointerdown = (event) => {
      const start = this.camera;
      this.follow(event, (shift) => this.turn(start, shift));
    };
    this.table.onkeydown = (event) => {
      if (event.key === "Home") this.look(HOME);
      else if (ARROWS[event.key]) this.turn(this.camera, times(ARROWS[event.key], KEY_PX));
      else return;
      event.preventDefault();
    };
  }

  /** Tell `move` how far the pointer has gone since `event`, until it is let go. */
  follow(event, move, end) {
    if (event.button) return;
    const target = event.currentTarget;
    target.setPointerCapture(event.pointerId);
    target.onpointermove = (next) => move([next.pageX - event.pageX, next.pageY - event.pageY], next);
    target.onlostpointercapture = () => {
      target.onpointermove = null;
      end?.();
    };
  }

  turn({ yaw, pitch }, [right, down]) {
    this.look({ yaw: yaw - right * TURN_PER_PX, pitch: Math.max(-Math.PI / 2, Math.min(Math.PI / 2, pitch + down * TURN_PER_PX)) });
  }

  look(camera) {
    this.camera = camera;
    this.draw();
  }

  point(name) {
    return this.scene.points.find((point) => point.name === name);
  }

  move(point, where, gesture) {
    this.edit(this.scene.moves, { action: "move", point, ...where }, undefined, gesture);
  }

  drag(event, name) {
    if (event.button) return;
    const { view, scene } = this;
    const { at, drawn, ways, is_chosen: isChosen } = this.point(name);
    const gesture = `${name} ${event.timeStamp}`;
    const guide = (way) => ({ points: [-300, 300].map((n) => plus(drawn, times(way, n * scene.step))), colour: "#8a8a8a", width: 0.7 });
    this.held = { view, guides: ways.map(guide) };
    const whole = (distance) => Math.round(distance / scene.step) * scene.step;
    let last = at;
    const move = (pixels, { shiftKey }) => {
      const free = shiftKey ? [view.right, view.up] : ways;
      const distances = distancesFor(times(pixels, 1 / view.scale), free.map((way) => view.flat(way)));
      const shift = free.map((way, i) => times(way, whole(distances[i]))).reduce(plus);
      const to = plus(at, shiftKey ? shift.map(whole) : shift);
      if (minus(to, last).some(Boolean)) this.move(name, { to: (last = to) }, gesture);
    };
    this.follow(event, move, () => {
      if (last === at && !isChosen) this.move(name, {});
      this.held = null;
      this.draw();
    });
    this.draw();
  }

  /** Left and right go along the way that looks more level; up and down along the other. */
  nudge(event, name) {
    const arrow = ARROWS[event.key];
    if (!arrow) return;
    event.preventDefault();
    const ways = [...this.point(name).ways].sort((a, b) => Math.abs(dot(b, this.view.right)) - Math.abs(dot(a, this.view.right)));
    const way = ways.at(arrow[0] ? 0 : -1);
    const sense = Math.sign(dot(this.view.flat(way), arrow) || dot(arrow, [1, -1]));
    this.move(name, { by: times(way, sense * KEY_STEPS * this.scene.step) });
  }

  /** A button over the point. It is kept from frame to frame, and so keeps the focus and the pointer. */
  handle({ name, at, drawn, is_chosen: isChosen }) {
    if (!this.handles.has(name)) {
      const title = `Drag ${name} over its feature, or use the arrow keys. With Shift, a drag goes anywhere.`;
      const onclick = (event) => event.detail || this.move(name, {});
      this.handles.set(name, make("button", { title, onclick, onpointerdown: (event) => this.drag(event, name), onkeydown: (event) => this.nudge(event, name) }));
    }
    const button = this.handles.get(name);
    const [left, top] = this.view.pixel(drawn);
    button.ariaLabel = `Point ${name}, at ${at.join(", ")} mm`;
    Object.assign(button.style, { left: `${left}px`, top: `${top}px`, zIndex: Number(isChosen) });
    return button;
  }

  update({ scene, title, note }) {
    this.scene = scene;
    this.isMovable = Boolean(this.edit && scene.moves);
    setText(this.title, title);
    setText(this.hint, this.isMovable ? ": drag it, or a point" : ": drag to turn");
    setText(this.note, note);
    this.table.style.height = `${scene.height}px`;
    this.legend.replaceChildren(sceneLegend(scene));
  }

  draw() {
    const { scene, camera, width, held } = this;
    if (!width || !changed(this, "drawn", [scene, camera, width, held])) return;
    const hasRoom = held && scene.points.every(({ drawn }) => held.view.shows(drawn));
    this.view = hasRoom ? held.view : new Projection(scene, camera, width);
    this.table.replaceChildren(this.view.draw({ ...scene, lines: [...(held?.guides ?? []), ...scene.lines] }));
    arrange(this.canvas, [this.table, ...(this.isMovable ? scene.points.map((point) => this.handle(point)) : [])]);
  }

  remove() {
    this.sizer.disconnect();
  }
}
