/* global make */
/* exported Menu */

/** A button that opens a short list of actions. */
class Menu {
  /** Each item is its name, a few words about it, and what it does. */
  constructor(label, items) {
    const onclick = () => this.show(this.list.hidden);
    this.button = make("button", { ariaHasPopup: "menu", ariaExpanded: "false", onclick }, label);
    this.items = items.map(([name, about, act]) => {
      const choose = () => {
        this.show(false);
        this.button.focus();
        act();
      };
      const properties = { role: "menuitem", ariaLabel: name, title: about, tabIndex: -1, onclick: choose };
      return make("button", properties, name, make("small", {}, about));
    });
    this.list = make("div", { role: "menu", hidden: true }, ...this.items);
    this.element = make("div", { className: "lt-menu" }, this.button, this.list);
    this.element.onkeydown = (event) => this.press(event);
    // Safari gives a clicked button no focus, so the list would close before the click.
    this.element.onmousedown = (event) => this.list.hidden || event.preventDefault();
    this.element.addEventListener("focusout", ({ relatedTarget }) => this.element.contains(relatedTarget) || this.show(false));
  }

  show(isOpen) {
    this.list.hidden = !isOpen;
    this.button.ariaExpanded = String(isOpen);
    if (!isOpen) return;
    const room = this.element.getBoundingClientRect().right - this.element.parentElement.getBoundingClientRect().left;
    this.list.style.right = `${Math.min(0, room - this.list.offsetWidth)}px`; // in a narrow page the button may be at the left
    this.items[0].focus();
  }

  press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && this.list.hidden) this.show(true);
    else if (step) this.items.at((this.items.indexOf(event.target) + step) % this.items.length).focus();
    else if (event.key === "Escape" && !this.list.hidden) {
      this.button.focus();
      this.show(false);
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
