/* exported SITE, PartError, source, scriptAddress */
// Where the pages and their parts come from: a web server, or this very file.

const SITE = JSON.parse(document.getElementById("site").textContent);

/** Its message names the cause, for the visitor. */
class PartError extends Error {}

const unpacked = (response) => new Response(response.body.pipeThrough(new DecompressionStream("gzip")));

class Server {
  base = new URL(".", location.href);

  /** The page's name, if this is the address of one of ours. Some servers drop the ending. */
  pageAt(url) {
    const name = url.href.startsWith(this.base.href) && (url.pathname.slice(this.base.pathname.length) || "index.html");
    return SITE.pages.find((page) => [page, page.replace(/\.html$/, "")].includes(name && decodeURIComponent(name)));
  }

  addressOf(page) {
    return new URL(encodeURIComponent(page), this.base);
  }

  async page(name) {
    return (await fetch(this.addressOf(name), { cache: "no-cache" })).text();
  }

  /** The second try passes by the browser's cache, which may hold a wrong answer. */
  async part(name) {
    const { address, integrity } = SITE.parts[name];
    const get = (cache) => fetch(new URL(address, this.base), { integrity, cache });
    const response = await get("default").catch(() => get("reload")).catch(() => this.explain(address));
    return unpacked(response).arrayBuffer();
  }

  async explain(address) {
    const response = await fetch(new URL(address, this.base), { cache: "no-store" }).catch(() => null);
    if (!response) throw new PartError(`${address} did not arrive.`);
    const answer = response.ok ? "something else, perhaps a page to sign in," : `the error ${response.status}`;
    throw new PartError(`The server sent ${answer} in place of ${address}.`);
  }

  relink() {}
}

class OneFile {
  addresses = new Map();

  pageAt(url) {
    const name = url.searchParams.get("page") ?? "index.html";
    return url.pathname === location.pathname && url.protocol === location.protocol && SITE.pages.includes(name) ? name : undefined;
  }

  addressOf(page) {
    return new URL(`?${new URLSearchParams({ page })}`, location.href);
  }

  /** The first page is drawn while the browser still reads the rest of the file. */
  async content(name) {
    const whole = () => document.getElementById(`file ${name}`)?.nextElementSibling?.previousElementSibling;
    while (!whole() && document.readyState === "loading") await new Promise((resolve) => setTimeout(resolve, 10));
    if (!whole()) throw new PartError("This file is cut short. Copy or download it again.");
    const text = whole().textContent;
    return unpacked(Uint8Array.fromBase64 ? new Response(Uint8Array.fromBase64(text)) : await fetch(`data:;base64,${text}`));
  }

  async page(name) {
    return (await this.content(name)).text();
  }

  async part(name) {
    return (await this.content(SITE.parts[name].address)).arrayBuffer();
  }

  /** Give a page's links, pictures and style sheets addresses that lead into this file. */
  async relink(root) {
    const linked = [...root.querySelectorAll("[href], [src]")].map(async (element) => {
      const attribute = element.hasAttribute("src") ? "src" : "href";
      const url = new URL(element.getAttribute(attribute).replace(/^(\w+:|\/\/).*/s, "other:"), "file:///");
      const name = url.protocol === "file:" && decodeURIComponent(url.pathname.slice(1));
      if (SITE.pages.includes(name)) return element.setAttribute(attribute, this.addressOf(name) + url.hash);
      if (!Object.hasOwn(SITE.types, name)) return;
      if (element.tagName === "A") element.download = name;
      element.setAttribute(attribute, await this.blobAddress(name));
    });
    await Promise.all(linked);
  }

  blobAddress(name) {
    const make = async () => URL.createObjectURL(new Blob([await (await this.content(name)).blob()], { type: SITE.types[name] }));
    if (!this.addresses.has(name)) this.addresses.set(name, make());
    return this.addresses.get(name);
  }
}

const source = SITE.types ? new OneFile() : new Server();

/** A part as a script. So it does not matter which type a server gives to scripts. */
async function scriptAddress(name) {
  return URL.createObjectURL(new Blob([await source.part(name)], { type: "text/javascript" }));
}
