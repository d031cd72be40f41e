// Spectra. They are plain SVG with a viewBox, so that they scale to a phone and to paper.

const curves = JSON.parse(byId("curves").textContent);
const PLOT = { width: 300, height: 160, left: 52, right: 284, top: 8, bottom: 126 };

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function extent(values) {
  const seen = values.filter((value) => value !== null);
  const [low, high] = [Math.min, Math.max].map((pick) => seen.reduce((a, b) => pick(a, b), seen[0] ?? 0));
  return low < high ? [low, high] : [low - 1, high + 1];
}

// Two to five round values within the range.
function ticks([low, high]) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * [1, 2, 5, 10].find((each) => (high - low) / (each * power) < 5);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function tickText(value) {
  const round = Number(value.toPrecision(10));
  const [plain, short] = [String(round), round.toExponential()];
  return plain.length > 6 && short.length < plain.length ? short : plain;
}

const edge = ({ mean, deviation }, side) => mean.map((y, i) => (y === null ? null : y + side * deviation[i]));

// Draw one curve over the mean of its cluster, or that mean over the mean of all.
function plotCurve({ title, axis, clusters, overall }, label, own) {
  const { width, height, left, right, top, bottom } = PLOT;
  const curve = clusters[label];
  // All cards share one scale, so that they can be compared.
  const edges = Object.values(clusters).flatMap((each) => [...edge(each, -1), ...edge(each, 1)]);
  const [xRange, yRange] = [extent(axis), extent([...edges, ...(own?.y ?? [])])];
  const scale = ([low, high], from, to) => (value) => (from + ((to - from) * (value - low)) / (high - low)).toFixed(1);
  const [x, y] = [scale(xRange, left, right), scale(yRange, bottom, top)];
  const points = (values, at = axis) => values.flatMap((value, i) => (value === null ? [] : [`${x(at[i])},${y(value)}`]));
  const line = (name, list) => shape("polyline", { class: name, points: list.join(" ") });
  const text = (words, attributes) => shape("text", { "text-anchor": "middle", ...attributes }, words);

  return shape(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `Values along ${title}` },
    ...ticks(yRange).flatMap((value) => [
      line("grid", [`${left},${y(value)}`, `${right},${y(value)}`]),
      text(tickText(value), { x: left - 4, y: y(value), dy: 3, "text-anchor": "end" }),
    ]),
    ...ticks(xRange).flatMap((value) => [
      line("grid", [`${x(value)},${top}`, `${x(value)},${bottom + 3}`]),
      text(tickText(value), { x: x(value), y: bottom + 14 }),
    ]),
    text(title, { class: "title", x: (left + right) / 2, y: height - 4 }),
    text("value", { class: "title", transform: `translate(10 ${(top + bottom) / 2}) rotate(-90)` }),
    curve ? line("band", [...points(edge(curve, -1)), ...points(edge(curve, 1)).reverse()]) : "",
    own ? line("own", points(own.y, own.x)) : line("overall", points(overall)),
    curve ? line("line", points(curve.mean)) : "",
  );
}

function drawCurves() {
  for (const box of document.querySelectorAll(`[data-chapter="${state.chapter}"] .curve:empty`)) {
    box.append(plotCurve(curves[state.chapter], box.dataset.cluster));
  }
}

function ownCurve(i) {
  if (!curves[state.chapter] || !samples.values?.cells[i]) return [];
  const { name, colour } = groupOf("cluster", i);
  const own = { x: samples.values.axis, y: samples.values.cells[i] };
  const box = element("div", "curve", plotCurve(curves[state.chapter], name.split(" ")[1], own));
  box.style.color = colour;
  return [element("h4", "", "Its curve, in black, and its cluster's"), box];
}
