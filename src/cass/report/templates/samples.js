// The samples, and what is said of one. Names and texts enter the page only as text nodes.

const byId = (id) => document.getElementById(id);

async function unpacked(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

const samples = await unpacked(byId("samples").textContent);
const mapped = samples.x.map((_, i) => i);

// `picked` is a group of the legend, `matches` what the search found, and `chosen` one sample.
const state = { chapter: 0, colouring: "cluster", picked: null, matches: null, chosen: null };
const chapter = () => samples.chapters[state.chapter];

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

function groupOf(kind, i) {
  const { groups, of } = chapter()[kind];
  const [name, colour] = groups[of[i]];
  return { name, colour };
}

function picture(i) {
  const across = Number(document.body.dataset.across);
  if (!across || i >= mapped.length) return "";
  const share = (place) => `${(100 * place) / Math.max(across - 1, 1)}%`;
  const tile = element("div", "picture");
  tile.style.backgroundSize = `${100 * across}%`;
  tile.style.backgroundPosition = `${share(i % across)} ${share(Math.floor(i / across))}`;
  return tile;
}

// A sample's picture, name, labels and text.
function portrait(i) {
  const facts = [groupOf("cluster", i).name, `confidence ${Math.round(100 * chapter().confidence[i])} %`];
  if (state.chapter === 0) facts.push(`fit ${samples.fit[i].toFixed(samples.fit[i] > 0.99 ? 4 : 2)}`);
  if (chapter().truth) facts.push(`truth: ${groupOf("truth", i).name}`);
  if (i >= mapped.length) facts.push("not on the map");
  return [
    picture(i),
    element("b", "", samples.name[i]),
    element("p", "facts", facts.join(" · ")),
    samples.text ? Object.assign(element("p", "text", samples.text[i]), { dir: "auto" }) : "",
  ];
}

function ownValues(i) {
  if (!samples.values) return [];
  const { names, cells, note } = samples.values;
  if (!cells[i]) return [element("p", "facts", "The page has no room for this sample's values.")];
  const pairs = names ? names.map((name, j) => [name, cells[i][j]]) : cells[i];
  const rows = pairs.map(([name, value]) => element("tr", "", element("td", "", name), element("td", "", value ?? "missing")));
  return [element("h4", "", note), element("table", "", ...rows)];
}
