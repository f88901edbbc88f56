let gestures = 0;

/** A round step that cuts a range into about two hundred. */
function roundStep(span) {
  const decade = 10 ** Math.floor(Math.log10(span / 200));
  return [5, 2, 1].map((n) => n * decade).find((step) => step <= span / 199);
}

/** A box whose text the kernel may replace, except while someone is typing in it. */
function textBox(tag, act) {
  const box = make(tag, { spellcheck: false, autocomplete: "off" });
  box.entry = () => box.value;
  box.oninput = () => (box.typing = true);
  // A browser tells of no change when the same text is typed again, but that confirms a marked entry.
  box.onblur = () => box.typing && box.onchange();
  box.addEventListener("keyup", (event) => event.key === "Enter" && tag === "input" && box.onblur());
  box.onchange = () => {
    box.typing = false;
    act(box.value);
  };
  box.show = ({ value, empty }) => {
    box.placeholder = empty;
    if (!box.typing && box.value !== value) box.value = value;
  };
  return box;
}

class NumberControl {
  constructor(act, spec) {
    this.label = make("span");
    this.unit = make("span", { className: "lt-unit" });
    this.box = textBox("input", (text) => {
      this.dragged = false;
      act(text);
    });
    this.element = make("div", { className: "lt-number-control" }, make("label", {}, this.label, this.box, this.unit));
    if (!spec.range) return;
    this.slider = make("input", { type: "range" });
    // A finger may only be passing by, to scroll. It moves the slider once it has gone sideways.
    this.slider.onpointerdown = (event) => (this.touch = event.pointerType === "touch" && { x: event.clientX, value: this.slider.value });
    this.slider.onpointermove = (event) => Math.abs(event.clientX - this.touch?.x) > 8 && event.buttons && (this.touch = null);
    this.slider.onkeydown = () => (this.touch = null);
    this.slider.oninput = () => {
      if (this.touch) return void (this.slider.value = this.touch.value);
      this.dragged = true;
      this.gesture ??= ++gestures;
      this.box.value = String(Number(Number(this.slider.value).toPrecision(12)));
      act(this.box.value, undefined, this.gesture);
    };
    this.slider.onchange = () => (this.gesture = null);
    this.element.append(this.slider);
  }

  update(spec, waiting) {
    setText(this.label, spec.label);
    setText(this.unit, spec.unit);
    if (waiting && this.shown) return; // the hand is ahead of this frame
    this.shown = true;
    this.box.show(spec);
    if (!this.slider) return;
    this.slider.ariaLabel = `${spec.label}, slider`;
    const value = spec.value === "" ? NaN : Number(spec.value);
    // The range stays still under the hand, though the kernel's may follow the value.
    const isHeld = this.gesture || document.activeElement === this.slider;
    if (this.dragged && isHeld && Math.abs(value - this.slider.value) <= this.slider.step) return;
    this.dragged = false;
    let [low, high, step] = spec.range;
    if (value > high) high = value + (value - low) / 4;
    if (value < low) low = low >= 0 && value >= 0 ? 0 : value - (high - value) / 4;
    step ||= roundStep(high - low || 1);
    const snapped = (x, round) => Number((round(x / step) * step).toPrecision(12));
    const min = low === spec.range[0] && spec.range[2] ? low : snapped(low - step / 1e6, Math.ceil);
    Object.assign(this.slider, { min, max: high, step });
    if (Number.isFinite(value) || spec.value === "") this.slider.value = Number.isFinite(value) ? value : low;
  }
}

class TextControl {
  constructor(act, spec) {
    this.label = make("span");
    this.box = textBox(spec.lines > 1 ? "textarea" : "input", act);
    // Enter ends an entry here as in every other box; Shift+Enter starts a line.
    this.box.onkeydown = (event) => {
      if (spec.lines === 1 || spec.prose || event.key !== "Enter" || event.shiftKey) return;
      event.preventDefault();
      this.box.onchange();
    };
    this.element = make("div", { className: "lt-stacked" }, make("label", {}, this.label, this.box));
  }

  update(spec, waiting) {
    setText(this.label, spec.label);
    const isDragged = document.activeElement?.type === "range"; // its own slider may stand under it
    if (!(waiting && this.shown) || isDragged) this.box.show(spec);
    this.shown = true;
  }
}

class ChoiceControl {
  constructor(act) {
    this.label = make("span");
    this.select = make("select", { onchange: () => act(this.select.value) });
    this.element = make("div", { className: "lt-stacked" }, make("label", {}, this.label, this.select));
  }

  update(spec, waiting) {
    setText(this.label, spec.label);
    this.select.ariaLabel = spec.label;
    const refilled = changed(this, "options", spec.options);
    if (refilled) {
      this.select.replaceChildren();
      for (const [value, words] of spec.options) {
        const [text, heading] = words.split(" ▸ ", 2).reverse();
        if (heading && this.select.lastChild?.label !== heading) this.select.append(make("optgroup", { label: heading }));
        (heading ? this.select.lastChild : this.select).append(make("option", { value }, text));
      }
    }
    if (refilled || !waiting) this.select.value = spec.value;
    this.select.title = this.select.selectedOptions[0]?.text ?? "";
  }
}

class ToggleControl {
  constructor(act, spec) {
    this.box = make("input", { type: "checkbox", checked: spec.value, onchange: () => act(this.box.checked) });
    this.label = make("span");
    this.element = make("div", { className: "lt-toggle" }, make("label", {}, this.box, this.label));
  }

  update(spec, waiting) {
    setText(this.label, spec.label);
    if (!waiting) this.box.checked = spec.value;
  }
}

class ButtonControl {
  constructor(act, spec) {
    this.element = make("div", { className: "lt-action" }, make("button", { onclick: () => act(null) }, spec.label));
  }

  update() {}
}

class UploadControl {
  constructor(act, spec) {
    const picker = make("input", { type: "file", accept: spec.accept, hidden: true });
    picker.onchange = () => {
      if (picker.files[0]) act(picker.files[0].name, picker.files[0]);
      picker.value = ""; // so that the same file can be chosen again once it is corrected
    };
    const button = make("button", { onclick: () => picker.click() }, spec.label);
    this.element = make("div", { className: "lt-action" }, button, picker);
  }

  update() {}
}

class HintControl {
  element = make("p", { className: "lt-note lt-hint" });

  update(spec) {
    if (changed(this, "html", spec.html)) this.element.innerHTML = spec.html;
  }
}

/** A file's lines, each marked with its part. A line's number makes it the header. */
class LinesControl {
  element = make("div", { className: "lt-lines" });

  constructor(act) {
    this.act = act;
    this.element.onkeydown = (event) => {
      const next = { ArrowDown: "nextSibling", ArrowUp: "previousSibling" }[event.key];
      if (!next) return;
      event.preventDefault();
      event.target.closest("tr")?.[next]?.querySelector("button").focus();
    };
  }

  update({ label, lines }) {
    if (!changed(this, "lines", lines)) return;
    const hadFocus = this.element.contains(document.activeElement);
    const rows = lines.map(([number, text, part], i) => {
      const title = `Take row ${number} as the header`;
      const button = make("button", { title, ariaLabel: title, tabIndex: -1, onclick: () => this.act(number) }, number);
      const row = make("tr", {}, make("td", {}, button), make("td", {}, part), make("td", {}, text));
      row.dataset.part = part;
      row.classList.toggle("lt-after-gap", i > 0 && lines[i - 1][0] < number - 1);
      return row;
    });
    this.element.replaceChildren(make("table", { ariaLabel: label }, ...rows));
    const chief = ["refused", "header", "data"].map((part) => rows.find((row) => row.dataset.part === part)).find(Boolean) ?? rows[0];
    chief.querySelector("button").tabIndex = 0;
    if (hadFocus) chief.querySelector("button").focus();
    requestAnimationFrame(() => (this.element.scrollTop = chief.offsetTop - 3 * chief.offsetHeight));
  }
}

/** Its controls are built when it is first opened, so two hundred folded inputs cost nothing. */
class GroupControl {
  constructor(act, spec, edit) {
    this.form = new Form(edit);
    this.aside = make("span", { className: "lt-aside" });
    this.label = make("span");
    const summary = make("summary", {}, this.label, this.aside);
    this.element = make("details", { open: spec.open }, summary, this.form.element);
    this.element.ontoggle = () => this.update(this.spec, false, this.fault);
  }

  update(spec, waiting, fault) {
    const holds = (control) => control.id === fault?.id || control.children?.some(holds);
    if (changed(this, "faultId", fault?.id) && holds(spec)) this.element.open = true;
    if (changed(this, "mark", spec.mark) && spec.mark) this.element.open = true;
    Object.assign(this, { spec, fault });
    setText(this.label, spec.label);
    if (changed(this, "html", spec.aside)) this.aside.innerHTML = spec.aside;
    if (this.element.open) this.form.update(spec.children, waiting, fault);
  }
}

const CONTROLS = {
  number: NumberControl,
  text: TextControl,
  choice: ChoiceControl,
  toggle: ToggleControl,
  button: ButtonControl,
  upload: UploadControl,
  studies: StudiesControl,
  hint: HintControl,
  lines: LinesControl,
  group: GroupControl,
  grid: Grid,
  rows: RowsControl,
  remembered: RememberedControl,
  attachment: AttachmentControl,
  "library menu": LibraryMenu,
  "library editor": LibraryEditor,
  "library adder": LibraryAdder,
};

/** A list of controls. One that is still wanted is kept, with its focus and what is being typed. */
class Form {
  element = make("div", { className: "lt-form" });
  message = make("p", { className: "lt-fault", role: "alert" });
  controls = new Map();

  constructor(edit) {
    this.edit = edit;
  }

  update(specs, waiting, fault) {
    const kept = new Map();
    const elements = specs.flatMap((spec) => {
      const key = `${spec.type} ${spec.id} ${spec.lines ?? ""}`.replace(/^(grid \S+).*/, "$1");
      const act = (value, content, gesture) => this.edit(spec.id, value, content, gesture);
      const control = this.controls.get(key) ?? new CONTROLS[spec.type](act, spec, this.edit);
      const isAtFault = spec.id === fault?.id;
      kept.set(key, control);
      control.update(spec, waiting, fault);
      control.element.dataset.id = spec.id;
      control.element.classList.toggle("lt-narrow", Boolean(spec.half));
      control.element.classList.toggle("lt-bare", Boolean(spec.bare));
      control.element.classList.toggle("lt-at-fault", isAtFault);
      if ((control.element.dataset.mark ?? "") !== (spec.mark ?? "")) control.element.dataset.mark = spec.mark ?? "";
      if (isAtFault) setText(this.message, fault.text);
      return isAtFault ? [control.element, this.message] : [control.element];
    });
    this.controls = kept;
    arrange(this.element, elements);
  }
}
