/* global handOver, isDashboard */
/* exported openIn */

/** Open a study's file, or a kept record, in another workbook. It returns what there is to say on this page. */
async function openIn(notebook, method, file) {
  try {
    await handOver(method, file);
  } catch {
    return { refusal: `This browser's storage is full or switched off. Go to the workbook ${notebook}, and use Open there.` };
  }
  if (isDashboard()) {
    if (globalThis.labtoolsSite) globalThis.labtoolsSite.open(notebook.replace(/ipynb$/, "html"));
    else location.assign(encodeURIComponent(notebook));
    return {};
  }
  // JupyterLab opens a notebook only from the links that it has made itself.
  [...document.querySelectorAll(".jp-RenderedMarkdown a")].find((a) => a.pathname.endsWith(`/${encodeURIComponent(notebook)}`))?.click();
  return { notice: `Run the cells of ${notebook}, and ${file.name ?? file.label} opens there.` };
}
