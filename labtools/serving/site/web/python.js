const COURSE = "/course";
const ENTRY = 0x04034b50; // begins each file in a zip archive

/** Write the files of a zip archive that is not compressed. Python's own zipfile is far slower here. */
export function unpack({ FS, _api }, archive, folder = _api.sitePackages) {
  const [view, decoder, folders] = [new DataView(archive.buffer, archive.byteOffset), new TextDecoder(), new Set()];
  for (let at = 0; view.getUint32(at, true) === ENTRY; ) {
    const nameEnd = at + 30 + view.getUint16(at + 26, true);
    const start = nameEnd + view.getUint16(at + 28, true);
    const path = `${folder}/${decoder.decode(archive.subarray(at + 30, nameEnd))}`;
    at = start + view.getUint32(at + 18, true);
    const parent = path.slice(0, path.lastIndexOf("/"));
    if (!folders.has(parent)) FS.mkdirTree(parent);
    folders.add(parent);
    FS.writeFile(path, archive.subarray(start, at), { canOwn: true });
  }
}

/**
 * Return the package's `Worker`, in a Python that has the core and the package unpacked.
 * `course` is an archive of the notebooks, or in Node their folder. `script` is what `Worker` calls.
 */
export function startWorker(pyodide, course, script) {
  pyodide.FS.mkdirTree(COURSE);
  if (course instanceof Uint8Array) unpack(pyodide, course, COURSE);
  else pyodide.FS.mount(pyodide.FS.filesystems.NODEFS, { root: course }, COURSE);
  pyodide.FS.chdir(COURSE);
  pyodide.pyimport("gc").disable(); // imports make no garbage, and `Worker` switches it on again
  return pyodide.pyimport("labtools.serving.site.worker").Worker(script);
}
