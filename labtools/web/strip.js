/* global make, setText, inTab, studentNumber, solved, markSolved, onSolving, studentBox, TaskForm */
/* exported Strip */

/** One exercise at a time, above a workbench's controls. A reload brings it back as it was. */
class Strip {
  element = make("section", { className: "lt-strip", ariaLabel: "Exercise", hidden: true });
  body = make("div");
  removal = new AbortController();

  constructor(workbench) {
    const { exercises, draft, compact } = workbench.frame;
    Object.assign(this, { workbench, names: exercises, isInStep: compact, slot: `strip ${exercises} ${draft.ordinal}` });
    this.kept = JSON.parse(inTab(this.slot) ?? "null") ?? { at: null, answers: {} };
    this.button = make("button", { className: "lt-exercises-button", ariaExpanded: "false", onclick: () => this.toggle() });
    this.numbers = exercises.map((_, i) => make("button", { onclick: () => this.open(i) }));
    this.student = studentBox();
    const numbers = make("div", { className: "lt-numbers", hidden: exercises.length < 2 }, ...this.numbers);
    this.element.append(make("div", { className: "lt-whose" }, numbers, make("label", {}, "Student number ", this.student)), this.body);
    const keep = (answer) => this.keep({ answers: { ...this.kept.answers, [this.place]: answer } });
    this.task = new TaskForm("Your answer", (entered) => this.send({ action: "check", entered }), keep);
    this.setUp = make("button", { title: "Open the study that this exercise starts from", hidden: true, onclick: () => this.prepare() }, "Set up");
    this.task.wording.append("Working out your figures…");
    this.body.append(this.task.question, make("div", { className: "lt-answer" }, this.setUp, this.task.form, this.task.solution));
    // The controls stay in view below the strip, and so need its height.
    new ResizeObserver(() => workbench.root.style.setProperty("--strip", `${this.element.offsetHeight}px`)).observe(this.element);
    onSolving(() => this.follow(), this.removal.signal);
    this.count();
  }

  /** Once the workbench can send. */
  begin() {
    if (this.kept.at !== null) this.open(this.kept.at);
  }

  toggle() {
    const firstUnsolved = Math.max(0, this.names.findIndex((name) => !solved().has(name)));
    this.isSought = this.element.hidden;
    this.open(this.element.hidden ? firstUnsolved : null);
  }

  /** The exercise of that number, or with null none. */
  open(at) {
    this.keep({ at });
    this.element.hidden = at === null;
    this.button.ariaExpanded = String(at !== null);
    this.count();
    if (at === null) return;
    this.posedFor = studentNumber();
    this.body.classList.add("lt-waits");
    this.send({ action: "pose" });
    this.task.take(this.kept.answers[this.place]);
  }

  keep(changes) {
    inTab(this.slot, JSON.stringify(Object.assign(this.kept, changes)));
  }

  get place() {
    return `${this.posedFor} ${this.kept.at}`;
  }

  get about() {
    return { student: this.posedFor, task: this.kept.at };
  }

  send(message) {
    this.workbench.link.send({ ...message, ...this.about });
  }

  follow() {
    if (document.activeElement !== this.student) this.student.value = studentNumber();
    if (studentNumber() === this.posedFor) this.count();
    else this.open(this.element.hidden ? null : this.kept.at);
  }

  count() {
    const done = this.names.map((name) => solved().has(name));
    const tally = done.includes(true) ? ` ${done.filter(Boolean).length}/${done.length}` : "";
    setText(this.button, (done.length > 1 ? "Exercises" : "Exercise") + tally);
    this.numbers.forEach((button, i) => {
      setText(button, `${i + 1}${done[i] ? " ✓" : ""}`);
      button.ariaLabel = `Exercise ${i + 1}${done[i] ? ", solved" : ""}`;
      button.ariaCurrent = String(i === this.kept.at);
    });
  }

  hear(message) {
    if (message.event === "restarted") this.begin();
    if (message.view !== this.workbench.link.view) return;
    if (message.event === "checked" && message.right) markSolved(message.student, this.names[message.task]);
    if (message.student !== this.posedFor || message.task !== this.kept.at) return;
    if (message.event === "posed") this.show(message.tasks[0]);
    if (message.event === "checked") this.task.show(message);
  }

  /** Bring a group of controls into view, and leave the page where it is. */
  unfold(label) {
    const controls = this.workbench.root.querySelector(".lt-controls");
    const group = controls.querySelector(`[data-id="group:${CSS.escape(label)}"]`);
    if (group) group.open = true;
    const below = () => group.getBoundingClientRect().top - controls.getBoundingClientRect().top;
    setTimeout(() => (controls.scrollTop = group ? controls.scrollTop + below() : 0), 50); // a group fills once it is open
  }

  prepare() {
    this.workbench.act({ action: "set up", ...this.about });
    this.unfold(this.start.at(-1));
  }

  show(task) {
    this.task.pose(task);
    this.start = task.start;
    this.setUp.hidden = !task.start || this.isInStep;
    this.body.classList.remove("lt-waits");
    if (this.isSought) this.element.scrollIntoView({ block: "nearest" });
    this.isSought = false;
  }
}
