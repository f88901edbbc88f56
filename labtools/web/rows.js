/* global make, setText, changed, arrange, Form */
/* exported RowsControl */

const LONGEST_IN_A_CELL = 10; // characters of an uncertainty

/**
 * A table whose cells are controls. The chosen row's further controls follow it in the order of the
 * Tab key, and are drawn under the table, so that choosing a row moves none.
 */
class RowsControl {
  element = make("div", { className: "lt-rows", role: "group" });
  head = make("div", { className: "lt-row lt-row-head", ariaHidden: "true" });
  title = make("span");
  aside = make("span", { className: "lt-aside" });
  forms = new Map();

  constructor(act, spec, edit) {
    this.edit = edit;
    this.details = new Form(edit);
    this.last = new Form(edit);
    this.last.element.classList.add("lt-row-new");
    this.head.append(...spec.header.map((name) => make("span", {}, name)));
    const title = make("div", { className: "lt-title" }, this.title, this.aside);
    this.panel = make("div", { className: "lt-details" }, title, this.details.element);
    this.element.onpaste = (event) => this.paste(event);
    this.element.onkeydown = (event) => this.step(event);
  }

  /** The row of a cell, and its column. A component's row has fewer cells at the left. */
  place(target) {
    const row = target.closest(".lt-row");
    const cells = [...(row?.children ?? [])].filter((cell) => cell.dataset.id);
    const index = cells.findIndex((cell) => cell.contains(target));
    return { row, cells, column: index && index + this.spec.header.length - cells.length };
  }

  paste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (this.panel.contains(event.target) || !/[\t\n]/.test(text.trimEnd())) return;
    event.preventDefault();
    event.target.typing = false;
    const { row, column } = this.place(event.target);
    const start = { row: row?.dataset.row ?? "", column: row ? column : 0 };
    this.edit(this.spec.paste.id, start, new TextEncoder().encode(text).buffer);
  }

  step(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const { row, column } = this.place(event.target);
    if (!step || !row || event.target.tagName === "SELECT") return;
    const rows = [...this.forms.values()].map((form) => form.element);
    const next = rows[rows.indexOf(row) + step];
    if (!next) return;
    event.preventDefault();
    const boxes = [...next.querySelectorAll("input, select")];
    (boxes.find((box) => this.place(box).column === column && box.tagName === "INPUT") ?? boxes[0]).focus();
  }

  choose(id) {
    if (this.chosen === id) return;
    this.chosen = id;
    this.show(true);
  }

  update(spec, waiting, fault) {
    const holds = (row) => [...row.cells, ...row.details].some(({ id }) => id === fault?.id);
    const ids = spec.rows.map(({ id }) => id);
    const added = this.spec ? ids.filter((id) => !this.forms.has(id)) : [];
    Object.assign(this, { spec, fault });
    if (added.length === 1 && added[0].includes(".components.")) this.chosen = added[0];
    if (changed(this, "faultId", fault?.id)) this.chosen = spec.rows.find(holds)?.id ?? this.chosen;
    if (!ids.includes(this.chosen)) this.chosen = ids.find((id) => this.chosen?.startsWith(`${id}.`)) ?? ids[0];
    this.element.ariaLabel = spec.label;
    this.forms = new Map(spec.rows.map((row) => [row.id, this.form(row, waiting)]));
    this.last.update([spec.paste], waiting, fault);
    this.show(waiting);
  }

  form(row, waiting) {
    const form = this.forms.get(row.id) ?? new Form(this.edit);
    if (!form.element.dataset.row) {
      form.element.className = "lt-row";
      form.element.dataset.row = row.id;
      for (const name of ["focusin", "pointerdown"]) form.element.addEventListener(name, () => this.choose(row.id));
    }
    form.element.classList.toggle("lt-row-part", row.cells.length < this.spec.header.length);
    form.element.classList.toggle("lt-row-long", row.cells.at(-4).value?.length > LONGEST_IN_A_CELL);
    // Only a row that has changed is drawn again, as there may be two hundred.
    if (changed(form, "drawn", [row.cells, waiting, this.fault]) || form.element.contains(document.activeElement)) {
      form.update(row.cells, waiting, this.fault);
      for (const box of form.element.querySelectorAll("input")) box.title = box.value;
    }
    return form;
  }

  show(waiting) {
    const row = this.spec.rows.find(({ id }) => id === this.chosen);
    const elements = [...this.forms].flatMap(([id, { element }]) => {
      element.classList.toggle("lt-chosen", id === this.chosen);
      return id === this.chosen ? [element, this.panel] : [element];
    });
    if (changed(this, "panelOf", this.chosen)) this.panel.remove(); // or the rows would move past it
    arrange(this.element, [this.head, ...elements, this.last.element]);
    if (!row) return;
    setText(this.title, row.label);
    if (changed(this, "html", row.aside)) this.aside.innerHTML = row.aside;
    this.details.update(row.details, waiting, this.fault);
  }
}
