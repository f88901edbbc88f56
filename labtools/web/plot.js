/** plotly.js, once a page. A dashboard's server has started the load; elsewhere the kernel sends it. */
function loadPlotly(model) {
  return (globalThis.labtoolsPlotly ??= new Promise((resolve, reject) => {
    // A kernel that has restarted never answers; the next widget then asks its own.
    const giveUp = setTimeout(() => delete globalThis.labtoolsPlotly, 5000);
    model.on("msg:custom", async (message, buffers) => {
      if (message.event !== "plotly") return;
      clearTimeout(giveUp);
      try {
        const packed = new Blob([buffers[0]]).stream();
        const source = await new Response(packed.pipeThrough(new DecompressionStream("gzip"))).text();
        const module = { exports: {} };
        new Function("module", "exports", "define", source)(module, module.exports, undefined);
        resolve(module.exports);
      } catch (error) {
        delete globalThis.labtoolsPlotly;
        reject(error);
      }
    });
    model.send({ action: "plotly" });
  }));
}

/** A figure that is drawn only while it can be seen, and only when something has changed. */
class Plot {
  constructor(model) {
    this.title = make("figcaption", { className: "lt-title" });
    this.canvas = make("div", { className: "lt-plot", role: "img" });
    this.note = make("p", { className: "lt-note" });
    this.element = make("figure", { className: "lt-half" }, this.title, this.canvas, this.note);
    this.observers = [
      new ResizeObserver(() => requestAnimationFrame(() => this.draw())),
      new IntersectionObserver((entries) => this.seen(entries.at(-1).isIntersecting), {
        rootMargin: "150px",
      }),
      new MutationObserver(() => this.draw()),
    ];
    this.observers[0].observe(this.element);
    this.observers[1].observe(this.element);
    this.observers[2].observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
    loadPlotly(model).then((plotly) => {
      this.plotly = plotly;
      this.draw();
    });
  }

  seen(visible) {
    this.visible = visible;
    this.draw();
  }

  update(block) {
    setText(this.title, block.title);
    setText(this.note, block.note);
    this.canvas.ariaLabel = block.title;
    this.canvas.style.height = `${block.figure.layout.height}px`;
    this.figure = JSON.stringify(block.figure);
  }

  draw() {
    if (!this.plotly || !this.visible || !this.figure) return;
    const width = this.element.clientWidth;
    const look = [width, plotInk()];
    if (!width) return;
    const [shown, isRestyled] = [this.drawn, changed(this, "look", look)];
    if (!isRestyled && shown === this.figure) return;
    this.drawn = this.figure;
    clearTimeout(this.rest);
    const figure = JSON.parse(this.figure);
    const redraw = () => this.plotly.react(this.canvas, figure.data, themedLayout(figure.layout, width), PLOT_CONFIG);
    // Hovering, zooming and the saved picture need plotly.js to know of the move, once it rests.
    if (!isRestyled && shown.includes('"pointer"') && slidePointer(this.canvas, JSON.parse(shown), figure)) this.rest = setTimeout(redraw, 400);
    else redraw();
  }

  remove() {
    clearTimeout(this.rest);
    this.observers.forEach((observer) => observer.disconnect());
    this.plotly?.purge(this.canvas);
  }
}
