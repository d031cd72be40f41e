// The map of the samples. Plotly draws the dots. It reads tags in any text that it is given, so
// names and texts never reach it.

const MAX_MATCHES = 50;
const SCORE_COLOURS = [[0, "#d63c4a"], [0.5, "#e9c46a"], [1, "#1f5fb8"]];

const map = byId("map");
const dotSize = Math.max(4.5, Math.min(10, 250 / Math.sqrt(mapped.length)));
const fits = mapped.map((i) => samples.fit[i]).sort((a, b) => a - b);
// Plotly keeps the zoom in this object.
const layout = {
  margin: { l: 0, r: 0, t: 0, b: 0 },
  xaxis: { visible: false, autorange: true },
  yaxis: { visible: false, autorange: true },
  showlegend: false,
  hovermode: "closest",
};

function trace(rows, marker, hoverinfo) {
  const [x, y] = [samples.x, samples.y].map((values) => rows.map((i) => values[i]));
  return { type: "scatter", mode: "markers", x, y, customdata: rows, marker, hoverinfo };
}

function colours(rows) {
  const { colouring } = state;
  if (["cluster", "truth"].includes(colouring)) return { color: rows.map((i) => groupOf(colouring, i).colour) };
  const isFit = colouring === "fit";
  return {
    color: rows.map((i) => (isFit ? samples.fit : chapter().confidence)[i]),
    colorscale: SCORE_COLOURS,
    cmin: isFit ? fits[Math.floor(0.02 * fits.length)] : 0, // A few misfits must not use up the scale.
    cmax: isFit ? fits.at(-1) : 1,
    colorbar: { title: { text: colouring, side: "right" }, tickformat: isFit ? "" : ".0%", thickness: 10, len: 0.6, outlinewidth: 0 },
  };
}

function draw() {
  const { picked, matches, chosen } = state;
  const isLit = (i) => (matches ? matches.has(i) : !picked || chapter()[picked.kind].of[i] === picked.group);
  const lit = mapped.filter(isLit);
  const size = matches && lit.length <= MAX_MATCHES ? 12 : dotSize;
  const ring = { size: 22, symbol: "circle-open", color: "#1d2433", line: { width: 2 } };
  const traces = [
    trace(mapped.filter((i) => !isLit(i)), { size: dotSize, color: "#e4e7ec" }, "skip"),
    trace(lit, { size, opacity: 0.85, ...colours(lit) }, "none"),
    trace(mapped.filter((i) => i === chosen), ring, "skip"),
  ];
  byId("tip").hidden = true;
  const config = { responsive: true, displayModeBar: false, showTips: false, doubleClick: "autosize" };
  return Plotly.react(map, traces, layout, config);
}

// Show the sample beside the pointer, on the side that has more room.
function showTip(i, { clientX, clientY }) {
  const tip = byId("tip");
  tip.replaceChildren(...portrait(i));
  tip.hidden = false;
  const frame = map.getBoundingClientRect();
  const beside = (place, room, size) => Math.max(0, place < room / 2 ? place + 14 : place - 14 - size);
  tip.style.left = `${beside(clientX - frame.left, frame.width, tip.offsetWidth)}px`;
  tip.style.top = `${beside(clientY - frame.top, frame.height, tip.offsetHeight)}px`;
}

// Zooming

const isZoomed = () => !(map.layout.xaxis.autorange && map.layout.yaxis.autorange);
const resetZoom = () => Plotly.relayout(map, { "xaxis.autorange": true, "yaxis.autorange": true });

// Scale the view about its centre, and shift it by shares of its width and height.
function move(scale, right = 0, up = 0) {
  const moved = ({ range: [low, high] }, shift) =>
    [-0.5, 0.5].map((side) => (low + high) / 2 + (high - low) * (shift + side * scale));
  Plotly.relayout(map, { "xaxis.range": moved(map.layout.xaxis, right), "yaxis.range": moved(map.layout.yaxis, up) });
}

const zoomIn = () => move(1 / 1.5);
const zoomOut = () => move(1.5);
const KEYS = {
  "+": zoomIn,
  "=": zoomIn,
  "-": zoomOut,
  0: resetZoom,
  ArrowLeft: () => move(1, -0.2),
  ArrowRight: () => move(1, 0.2),
  ArrowUp: () => move(1, 0, 0.2),
  ArrowDown: () => move(1, 0, -0.2),
};

function afterPlotting() {
  // A drag zooms into the whole map, and moves a zoomed one.
  const dragmode = isZoomed() ? "pan" : "zoom";
  if (map.layout.dragmode !== dragmode) Plotly.relayout(map, { dragmode });
  // Plotly draws in pixels. With a viewBox, the drawing can shrink to the width of a sheet of paper.
  for (const layer of map.querySelectorAll(".main-svg")) {
    layer.setAttribute("viewBox", `0 0 ${layer.getAttribute("width")} ${layer.getAttribute("height")}`);
  }
}

async function startMap(choose) {
  await draw();
  afterPlotting();
  map.on("plotly_afterplot", afterPlotting);
  map.on("plotly_hover", ({ points, event }) => showTip(points[0].customdata, event));
  map.on("plotly_unhover", () => (byId("tip").hidden = true));
  map.on("plotly_click", ({ points }) => choose(points[0].customdata));
  // Until the map is zoomed, a finger on it scrolls the page. A tap still arrives, as a click.
  map.addEventListener("touchstart", (event) => isZoomed() || event.stopPropagation(), { capture: true, passive: true });
  map.addEventListener("pointerdown", () => map.focus({ preventScroll: true }));
  byId("frame").addEventListener("keydown", (event) => {
    const isForThePage = event.ctrlKey || event.metaKey || event.altKey || (event.key.startsWith("Arrow") && !isZoomed());
    if (isForThePage || !KEYS[event.key]) return;
    event.preventDefault();
    KEYS[event.key]();
  });
  byId("zoom-in").addEventListener("click", zoomIn);
  byId("zoom-out").addEventListener("click", zoomOut);
  byId("zoom-reset").addEventListener("click", resetZoom);
}
