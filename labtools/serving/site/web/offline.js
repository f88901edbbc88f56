/* global SITE */
// Keeps the whole site in the browser. The build puts SITE, its version, files and digests, above this.
const PATIENCE_MS = 3000; // for a network that is there, but does not answer
const OURS = `labtools ${registration.scope} `;
const CACHE = OURS + SITE.version;

/** A part is named after its content, so a copy that was right stays right. */
const isPart = (address) => address.startsWith(`${registration.scope}parts/`);

/** A server may answer with a page to sign in. Some add to a page or pack a picture anew, so only a part has a digest. */
async function isRight(response, name) {
  if (!response?.ok) return false;
  if (SITE.pages.includes(name)) return (await response.clone().text()).includes(SITE.build);
  if (!SITE.digests[name]) return /\.html?$/.test(name) || !/html/.test(response.headers.get("Content-Type"));
  const digest = await crypto.subtle.digest("SHA-256", await response.clone().arrayBuffer());
  return `sha256-${btoa(String.fromCharCode(...new Uint8Array(digest)))}` === SITE.digests[name];
}

/** If any file is wrong, nothing is used, and the next visit tries again. */
async function keepAll() {
  const cache = await caches.open(CACHE);
  const keep = async (name) => {
    const address = new URL(name.split("/").map(encodeURIComponent).join("/"), registration.scope).href;
    const copies = isPart(address) ? [() => caches.match(address), () => fetch(address, { cache: "force-cache" })] : [];
    for (const get of [...copies, () => fetch(address, { cache: "reload" })]) {
      const response = await get();
      // Some servers redirect a page to its name without .html. A redirected copy would be refused.
      if (await isRight(response, name)) return cache.put(address, response.redirected ? new Response(response.body, response) : response);
    }
    throw new Error(`The server did not send ${address}.`);
  };
  await Promise.all(SITE.files.map(keep));
  await skipWaiting();
}

async function forgetOlder() {
  const older = (await caches.keys()).filter((name) => name.startsWith(OURS) && name !== CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
  await clients.claim();
}

/** A page comes from the network if it can, so that a rebuilt site shows at once. */
async function answer(request) {
  const address = request.url.replace(/[?#].*/, "").replace(/\/$/, "/index.html");
  const cache = await caches.open(CACHE);
  const kept = (await cache.match(address, { ignoreVary: true })) ?? (await cache.match(`${address}.html`, { ignoreVary: true }));
  if (!kept) return fetch(request);
  if (isPart(address)) return kept;
  const fresh = fetch(request, { cache: "no-cache" }).then((response) => (response.status < 500 ? response : kept), () => kept);
  return Promise.race([fresh, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, kept))]);
}

addEventListener("install", (event) => event.waitUntil(keepAll()));
addEventListener("activate", (event) => event.waitUntil(forgetOlder()));
addEventListener("fetch", (event) => {
  const { method, url } = event.request;
  if (method === "GET" && url.startsWith(registration.scope)) event.respondWith(answer(event.request));
});
