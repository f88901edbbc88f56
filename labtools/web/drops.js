/* exported takeDrops */

/** Call `take` with the files that are dropped on `area`. */
function takeDrops(area, root, take, signal) {
  const listen = (name, act) => {
    const listener = (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      root.classList.toggle("lt-dropping", name === "dragover");
      act?.([...event.dataTransfer.files]);
    };
    area.addEventListener(name, listener, { signal, capture: true });
  };
  listen("dragover");
  listen("dragleave");
  listen("drop", (files) => files.length && take(files));
}
