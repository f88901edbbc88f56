/** By JupyterLab's flag, which changes before the new theme's colours have loaded. */
function plotInk() {
  return document.body.dataset.jpThemeLight === "false" ? "#e6e6e6" : "#1c1c1c";
}

/** The look of every plot, in the page and in reports. */
function themedLayout(layout, width) {
  const ink = plotInk();
  const grid = "rgba(128, 128, 128, 0.22)";
  const clear = "rgba(0, 0, 0, 0)";
  const axis = (own = {}) => ({
    gridcolor: grid,
    zerolinecolor: "rgba(128, 128, 128, 0.6)",
    exponentformat: "power",
    ...own,
    title: { standoff: 6, ...own.title },
  });
  return {
    font: { color: ink, size: 12, family: "system-ui, sans-serif" },
    separators: ".\u202f", // a comma between thousands would pass for a decimal mark
    paper_bgcolor: clear,
    plot_bgcolor: clear,
    margin: { l: 64, r: 14, t: 26, b: 40 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", font: { size: 11 }, tracegroupgap: 0 },
    modebar: { bgcolor: clear, color: "#888", activecolor: ink, orientation: "v" },
    // On a touch screen a swipe scrolls the page. The plot's own buttons switch to zooming.
    ...(matchMedia("(pointer: coarse)").matches && { dragmode: false }),
    ...layout,
    xaxis: axis(layout.xaxis),
    yaxis: axis(layout.yaxis),
    ...(layout.yaxis2 && { yaxis2: axis(layout.yaxis2) }),
    width,
  };
}

const PLOT_CONFIG = {
  displaylogo: false,
  typesetMath: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetViews"]],
};
