/** An element with properties and children. A string child is always text, never markup. */
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function setText(element, text) {
  if (element.textContent !== (text ?? "")) element.textContent = text ?? "";
}

/** Whether `value` differs from what was last seen under this name, so that work can be skipped. */
function changed(owner, name, value) {
  const text = JSON.stringify(value);
  if (owner[name] === text) return false;
  owner[name] = text;
  return true;
}

/** Put `elements` in `parent` in this order, moving none that is in place: that would blur it. */
function arrange(parent, elements) {
  const wanted = new Set(elements);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  elements.forEach((element, i) => {
    if (parent.children[i] !== element) parent.insertBefore(element, parent.children[i] ?? null);
  });
}

/** The root of a widget. JupyterLab is to leave its keys, its menus and its dollar signs alone. */
function widgetRoot(el, className) {
  const root = make("div", { className: `lt mathjax_ignore tex2jax_ignore ${className}` });
  root.dataset.lmSuppressShortcuts = "true";
  // Its keys for cells, such as "d d" to delete one, look no further than what has the focus.
  root.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = "true"));
  root.dataset.jpSuppressContextMenu = "true";
  root.addEventListener("beforeinput", (event) => event.stopPropagation(), true); // or Enter is lost
  el.classList.add("lt-host");
  el.append(root);
  return root;
}

function saveFile(name, bytes) {
  const link = make("a", { href: URL.createObjectURL(new Blob([bytes])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
