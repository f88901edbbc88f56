// A slider often moves only a plot's pointer: the traces whose meta is "pointer". plotly.js
// would draw every point and axis again, so their shapes are moved in its picture instead.
// A map that is a pointer is painted anew, and must give its own scale of colours.
/* exported slidePointer */

const isPointer = (trace) => trace.meta === "pointer";
const isMap = (trace) => trace.type === "heatmap";

/** A figure's JSON without the pointer's place, or a map's values. */
function backdrop({ data, layout }) {
  const without = (trace) => ({ ...trace, ...(isMap(trace) ? { z: null } : { x: null, y: null }) });
  return JSON.stringify([layout, data.map((trace) => (isPointer(trace) ? without(trace) : trace))]);
}

/** The red, green and blue of a value, on a map's scale of colours such as "#0072b2". */
function colourScale({ colorscale, zmin, zmax }) {
  const stops = colorscale.map(([at, hex]) => ({ at, rgb: [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)) }));
  return (value) => {
    const at = Math.min(1, Math.max(0, (value - zmin) / (zmax - zmin)));
    const next = stops.findIndex((stop, i) => i && at <= stop.at);
    const [low, high] = [stops[next - 1], stops[next]];
    return low.rgb.map((part, i) => part + ((high.rgb[i] - part) * (at - low.at)) / (high.at - low.at));
  };
}

/** plotly.js shows a map with even rows as one image, with a pixel for each value. */
function repaintMap(canvas, trace) {
  const image = canvas.querySelector(".heatmaplayer image");
  const { xaxis, yaxis } = canvas._fullLayout;
  if (!image || [xaxis, yaxis].some(({ range }) => range[0] > range[1])) return false;
  const [width, height, colourOf] = [trace.x.length, trace.y.length, colourScale(trace)];
  const pixels = new ImageData(width, height);
  [...trace.z].reverse().flat().forEach((value, i) => value === null || pixels.data.set([...colourOf(value), 255], 4 * i));
  const sheet = Object.assign(document.createElement("canvas"), { width, height });
  sheet.getContext("2d", { willReadFrequently: true }).putImageData(pixels, 0, 0);
  image.setAttributeNS("http://www.w3.org/1999/xlink", "href", sheet.toDataURL());
  return true;
}

/** A trace's points in pixels, with null for a gap; or nothing, if an axis has to grow for one. */
function inPixels({ x, y }, { xaxis, yaxis }) {
  const points = x.map((_, i) => (x[i] === null || y[i] === null ? null : [xaxis.d2p(x[i]), yaxis.d2p(y[i])]));
  const fits = (pixels, axis) => (axis.autorange ? pixels >= 0 && pixels <= axis._length : Number.isFinite(pixels));
  return points.every((point) => !point || (fits(point[0], xaxis) && fits(point[1], yaxis))) ? points : undefined;
}

/** Whether moving the pointer has turned the figure `shown` into the one `wanted`. */
function slidePointer(canvas, shown, wanted) {
  const pointer = wanted.data.filter(isPointer);
  if (!pointer.length || !canvas._fullLayout?.xaxis?.d2p || backdrop(shown) !== backdrop(wanted)) return false;
  return pointer.every((trace) => {
    if (isMap(trace)) return repaintMap(canvas, trace);
    const points = inPixels(trace, canvas._fullLayout);
    const uid = canvas._fullData?.[wanted.data.indexOf(trace)]?.uid;
    const shapes = [...canvas.querySelectorAll(`.scatterlayer .trace${uid} path`)];
    if (!points || !shapes.length) return false;
    if (trace.mode === "markers") {
      if (shapes.length !== points.length || points.includes(null)) return false;
      shapes.forEach((shape, i) => shape.setAttribute("transform", `translate(${points[i]})`));
    } else {
      const outline = points.map((point, i) => (point ? `${points[i - 1] ? "L" : "M"}${point}` : "")).join("");
      shapes.forEach((shape, i) => shape.setAttribute("d", i ? "" : outline));
    }
    return true;
  });
}
