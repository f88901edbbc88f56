/* global make */
/* exported Sharing */

const LONGEST_LINK = 8001; // one more than the kernel takes, so that it says why not

/** A study in the address, after #. Only the site has an address that others can open. */
class Sharing {
  element = make("p", { className: "lt-offer lt-sharing", role: "status", hidden: true });

  constructor(workbench) {
    this.workbench = workbench;
    this.button = make("button", { title: "A link that opens this study", onclick: () => workbench.act({ action: "link" }) }, "Copy a link");
    const before = globalThis.labtoolsShared ?? 0;
    globalThis.labtoolsShared = before + 1;
    this.prefix = `#study${before ? before + 1 : ""}=`;
  }

  /** The study leaves the address, so that a reload brings back the visitor's own changes. */
  follow() {
    const take = () => {
      if (!location.hash.startsWith(this.prefix)) return;
      const packed = new TextEncoder().encode(location.hash.slice(this.prefix.length, this.prefix.length + LONGEST_LINK));
      history.replaceState(null, "", location.pathname + location.search);
      this.workbench.act({ action: "follow" }, packed.buffer);
    };
    addEventListener("hashchange", take, { signal: globalThis.labtoolsSite.signal });
    take();
  }

  /** A browser may keep a page from the clipboard, so the link is shown too. */
  async offer(packed) {
    const link = location.href.replace(/#.*/, "") + this.prefix + packed;
    const box = make("input", { readOnly: true, value: link, ariaLabel: "The link", onfocus: () => box.select() });
    const isCopied = await navigator.clipboard?.writeText(link).then(() => true, () => false);
    const limit = globalThis.labtoolsSite.isFile ? ", but opens only where this file is in the same folder" : "";
    this.element.replaceChildren(`${isCopied ? "Copied. The link" : "Copy this link. It"} holds the whole study${limit}:`, box);
    this.element.hidden = false;
    if (!isCopied) box.focus();
  }
}
