/* global make, changed */
/* exported Assumptions */

/** What was decided for the user. Each entry stays until one of its buttons answers it. */
class Assumptions {
  constructor(root, act) {
    this.root = root;
    this.act = act;
    this.list = make("ul", { className: "lt-assumptions", ariaLabel: "Assumptions to confirm" });
    this.count = make("span");
    this.all = make("div", {}, this.count, make("button", { className: "lt-mend", onclick: () => this.answer({ text: "" }, "Yes") }, "Yes to all"));
    this.element = make("div", { className: "lt-assumed", hidden: true }, this.list, this.all);
  }

  answer({ text, control }, answer) {
    this.wanted = answer === "Choose…" ? control : "";
    this.hadFocus = this.element.contains(document.activeElement);
    this.act({ action: "answer", value: [text, answer] });
  }

  item(assumption) {
    const button = (answer) => make("button", { className: "lt-mend", onclick: () => this.answer(assumption, answer) }, answer);
    return make("li", {}, assumption.text, ...assumption.answers.map(button));
  }

  /** Call this after the controls are drawn, since "Choose…" leads to one of them. */
  update(assumptions) {
    if (changed(this, "listed", assumptions)) {
      this.list.replaceChildren(...assumptions.map((each) => this.item(each)));
      this.element.hidden = !assumptions.length;
      this.count.textContent = `There are ${assumptions.length} to answer.`;
      this.all.hidden = assumptions.length < 2;
      // The pressed button is gone, and the keyboard would start again from the top of the page.
      if (this.hadFocus) (this.list.querySelector("button") ?? this.root.querySelector('[role="tab"][aria-selected="true"]'))?.focus();
      this.hadFocus = false;
    }
    const control = this.wanted && this.root.querySelector(`[data-id="${CSS.escape(this.wanted)}"]`);
    if (!control) return;
    this.wanted = "";
    for (let group = control.closest("details"); group; group = group.parentElement.closest("details")) group.open = true;
    control.scrollIntoView({ block: "nearest" });
    control.querySelector("select, input")?.focus();
  }
}
