/* global make, setText, changed */
/* exported Headline */

/** The result and one verdict. A button unfolds the other remarks, and U by each method. */
class Headline {
  constructor(mendButton) {
    this.mendButton = mendButton;
    const line = (className) => make("div", { className });
    this.lines = Object.fromEntries(["sentence", "verdict", "caveat", "methods", "pinned"].map((name) => [name, line(`lt-${name}`)]));
    const { sentence, verdict, caveat, methods, pinned } = this.lines;
    sentence.role = "status";
    this.remarks = line("lt-remarks");
    const folded = make("div", { className: "lt-folded", hidden: true }, this.remarks, methods);
    this.more = make("button", { className: "lt-more", ariaExpanded: "false" });
    this.more.onclick = () => {
      folded.hidden = !folded.hidden;
      this.more.ariaExpanded = String(!folded.hidden);
    };
    this.warnings = make("ul", { className: "lt-warnings" });
    const first = make("div", { className: "lt-first" }, sentence, this.more);
    this.element = make("div", { className: "lt-headline" }, first, verdict, caveat, folded, pinned, this.warnings);
  }

  update(headline, mends) {
    const { remarks, methods, warnings } = headline;
    for (const [name, element] of Object.entries(this.lines)) setText(element, headline[name]);
    this.lines.verdict.dataset.outcome = headline.outcome;
    const notes = remarks.length ? `${remarks.length} note${remarks.length > 1 ? "s" : ""}` : "";
    setText(this.more, [methods && "Methods", notes].filter(Boolean).join(", "));
    this.more.hidden = !this.more.textContent;
    if (changed(this, "remarked", remarks)) this.remarks.replaceChildren(...remarks.map((text) => make("div", {}, text)));
    if (changed(this, "warned", [warnings, mends])) {
      this.warnings.replaceChildren(...warnings.map((text) => make("li", {}, text, ...this.mendButton(text))));
    }
  }
}
