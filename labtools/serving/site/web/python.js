const COURSE = "/course";

/**
 * Unpack the package in a Python that has started, and return its `Worker`.
 * `archives` are the core, the package and any course. `script` is what `Worker` calls.
 */
export function startWorker(pyodide, [core, labtools, course], script, modules) {
  for (const archive of [core, labtools]) pyodide.unpackArchive(archive, "zip", { extractDir: pyodide._api.sitePackages });
  pyodide.FS.mkdirTree(COURSE);
  if (course instanceof Uint8Array) pyodide.unpackArchive(course, "zip", { extractDir: COURSE });
  else pyodide.FS.mount(pyodide.FS.filesystems.NODEFS, { root: course }, COURSE);
  pyodide.FS.chdir(COURSE);
  return pyodide.pyimport("labtools.serving.site.worker").Worker(script, JSON.stringify(modules));
}
