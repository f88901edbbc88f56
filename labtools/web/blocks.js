/** A table or a sentence. Its HTML was built, and any user's text in it escaped, by the kernel. */
class Passage {
  element = make("div");

  update(block) {
    this.element.className = block.half ? "lt-half" : "lt-whole";
    this.element.classList.toggle("lt-waits", Boolean(block.waits));
    if (changed(this, "html", block.html)) this.element.innerHTML = block.html;
  }

  draw() {}

  remove() {}
}

/** The output of some views. A plot stays in its place from frame to frame, and so keeps its zoom. */
class Blocks {
  element = make("div", { className: "lt-blocks" });
  items = [];

  /** With `edit`, a scene's points can be moved. */
  constructor(model, edit) {
    this.model = model;
    this.edit = edit;
  }

  update(blocks) {
    const old = this.items;
    this.items = blocks.map((block, i) => {
      const Kind = block.figure ? Plot : block.scene ? Scene : block.paper ? Paper : Passage;
      const item = old[i] instanceof Kind ? old[i] : new Kind(this.model, this.edit);
      item.update(block);
      return item;
    });
    old.filter((item) => !this.items.includes(item)).forEach((item) => item.remove());
    arrange(this.element, this.items.map((item) => item.element));
    // Further plots follow the first, while the kernel is at work on the next step of a drag.
    const later = this.items.filter((item) => item instanceof Plot && item.drawn).slice(1);
    this.items.filter((item) => !later.includes(item)).forEach((item) => item.draw());
    this.timer ??= setTimeout(() => {
      this.timer = null;
      this.items.filter((item) => item instanceof Plot).forEach((item) => item.draw());
    }, 50);
  }
}
