// The map of the samples. Plotly draws the dots. It reads tags in any text that it is given, so
// names and texts never reach it: they enter the page only as text nodes.
(() => {
  "use strict";

  const MAX_MATCHES = 50;
  const FIT_COLOURS = [[0, "#d63c4a"], [0.5, "#e9c46a"], [1, "#1f5fb8"]];

  const byId = (id) => document.getElementById(id);
  const samples = JSON.parse(byId("samples").textContent);
  const map = byId("map");
  const mapped = samples.x.map((_, i) => i);
  const dotSize = Math.max(4.5, Math.min(10, 250 / Math.sqrt(mapped.length)));
  const folded = (text) => text.normalize("NFKC").toLowerCase();
  const searchable = samples.name.map((name, i) => folded(`${name}\n${samples.text?.[i] ?? ""}`));
  const fits = mapped.map((i) => samples.fit[i]).sort((a, b) => a - b);

  // `picked` is a group of the legend, `matches` what the search found, `chosen` one of those.
  const state = { colouring: "cluster", picked: null, matches: null, chosen: null };

  const legendKind = () => (state.colouring === "truth" ? "truth" : "cluster");

  function groupOf(kind, i) {
    const [name, colour] = samples[kind].groups[samples[kind].of[i]];
    return { name, colour };
  }

  function element(tag, className, ...children) {
    const node = Object.assign(document.createElement(tag), { className });
    node.append(...children);
    return node;
  }

  function listItem(colour, name, note, onClick) {
    const swatch = element("i", "swatch");
    swatch.style.background = colour;
    const button = element("button", "", swatch, element("bdi", "", name), element("span", "score", note));
    button.addEventListener("click", onClick);
    return element("li", "", button);
  }

  function press(list, position) {
    list.querySelectorAll("button").forEach((button, i) => {
      button.setAttribute("aria-pressed", i === position);
    });
  }

  // The dots

  function trace(rows, marker, hoverinfo) {
    const [x, y] = [samples.x, samples.y].map((values) => rows.map((i) => values[i]));
    return { type: "scatter", mode: "markers", x, y, customdata: rows, marker, hoverinfo };
  }

  function colours(rows) {
    if (state.colouring !== "fit") return { color: rows.map((i) => groupOf(state.colouring, i).colour) };
    return {
      color: rows.map((i) => samples.fit[i]),
      colorscale: FIT_COLOURS,
      cmin: fits[Math.floor(0.02 * fits.length)], // A few misfits must not use up the scale.
      cmax: fits.at(-1),
      colorbar: { title: { text: "fit" }, thickness: 10, len: 0.6, outlinewidth: 0 },
    };
  }

  function draw() {
    const { picked, matches, chosen } = state;
    const isLit = (i) => (matches ? matches.has(i) : !picked || samples[picked.kind].of[i] === picked.group);
    const lit = mapped.filter(isLit);
    const size = matches && lit.length <= MAX_MATCHES ? 12 : dotSize;
    const ring = { size: 22, symbol: "circle-open", color: "#1d2433", line: { width: 2 } };
    const traces = [
      trace(mapped.filter((i) => !isLit(i)), { size: dotSize, color: "#e4e7ec" }, "skip"),
      trace(lit, { size, opacity: 0.85, ...colours(lit) }, "none"),
      trace(mapped.filter((i) => i === chosen), ring, "skip"),
    ];
    const layout = {
      margin: { l: 0, r: 0, t: 0, b: 0 },
      xaxis: { visible: false },
      yaxis: { visible: false },
      showlegend: false,
      hovermode: "closest",
      uirevision: "keep the zoom",
    };
    const config = {
      responsive: true,
      displaylogo: false,
      showTips: false,
      modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
    };
    byId("tip").hidden = true;
    return Plotly.react(map, traces, layout, config);
  }

  // What a sample is

  function picture(i) {
    const { across } = samples.sheet;
    const share = (place) => `${(100 * place) / Math.max(across - 1, 1)}%`;
    const tile = element("div", "picture");
    tile.style.backgroundSize = `${100 * across}%`;
    tile.style.backgroundPosition = `${share(i % across)} ${share(Math.floor(i / across))}`;
    return tile;
  }

  // Show the sample beside the place (x, y) of the screen, on the side that has more room.
  function showTip(i, x, y) {
    const tip = byId("tip");
    const isMapped = i < mapped.length;
    const facts = [groupOf("cluster", i).name, `fit ${samples.fit[i].toFixed(samples.fit[i] > 0.99 ? 4 : 2)}`];
    if (samples.truth) facts.push(`truth: ${groupOf("truth", i).name}`);
    if (!isMapped) facts.push("not on the map");
    tip.replaceChildren(
      samples.sheet && isMapped ? picture(i) : "",
      element("b", "", samples.name[i]),
      samples.text ? element("p", "text", samples.text[i]) : "",
      element("p", "facts", facts.join(" · ")),
    );
    tip.hidden = false;
    const frame = map.getBoundingClientRect();
    const beside = (place, room, size) => Math.max(0, place < room / 2 ? place + 14 : place - 14 - size);
    tip.style.left = `${beside(x - frame.left, frame.width, tip.offsetWidth)}px`;
    tip.style.top = `${beside(y - frame.top, frame.height, tip.offsetHeight)}px`;
  }

  async function choose(i, position) {
    state.chosen = i;
    press(byId("matches"), position);
    await draw();
    await Plotly.relayout(map, { "xaxis.autorange": true, "yaxis.autorange": true });
    const ring = map.querySelector(".trace:last-child .point");
    const { x, y, width } = (i < mapped.length ? ring : map).getBoundingClientRect();
    showTip(i, x + width / 2, y + 11);
  }

  // The legend and the search

  function showLegend() {
    const kind = legendKind();
    const isPicked = (group) => state.picked?.kind === kind && state.picked.group === group;
    const items = samples[kind].groups.map(([name, colour, size], group) =>
      listItem(colour, name, size.toLocaleString("en"), () => {
        state.picked = isPicked(group) ? null : { kind, group };
        markPicked();
        draw();
      }),
    );
    byId("legend").replaceChildren(...items);
    markPicked();
  }

  // A pick outlasts a change of colours, so that one can see which classes a cluster holds.
  function markPicked() {
    const { picked } = state;
    press(byId("legend"), picked?.kind === legendKind() ? picked.group : null);
    const name = picked && samples[picked.kind].groups[picked.group][0];
    byId("hint").textContent = picked ? `Showing ${name} only.` : "Click one to pick it out.";
  }

  function search() {
    const query = folded(byId("search").value.trim());
    const isExact = (i) => Number(folded(samples.name[i]) === query);
    const found = query ? searchable.flatMap((text, i) => (text.includes(query) ? [i] : [])) : [];
    found.sort((a, b) => isExact(b) - isExact(a));
    Object.assign(state, { matches: query ? new Set(found) : null, chosen: null });

    const items = found.slice(0, MAX_MATCHES).map((i, position) => {
      const { name, colour } = groupOf("cluster", i);
      return listItem(colour, (samples.text?.[i] || samples.name[i]).slice(0, 80), name, () => choose(i, position));
    });
    byId("matches").replaceChildren(...items);
    const rest = found.length > MAX_MATCHES ? `; here are the first ${MAX_MATCHES}` : "";
    byId("found").textContent = `${found.length.toLocaleString("en")} found${rest}.`;
    for (const id of ["hint", "legend"]) byId(id).hidden = Boolean(query);
    for (const id of ["found", "matches"]) byId(id).hidden = !query;
    if (found.length === 1 || (found.length && isExact(found[0]))) choose(found[0], 0);
    else draw();
  }

  let typing;
  byId("search").addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(search, 150);
  });
  byId("colouring").addEventListener("change", (event) => {
    state.colouring = event.target.value;
    showLegend();
    draw();
  });
  if (samples.sheet) {
    document.head.append(element("style", "", `#tip .picture { background-image: url(${samples.sheet.uri}) }`));
  }
  showLegend();
  draw().then(() => {
    const show = ({ points, event }) => showTip(points[0].customdata, event.clientX, event.clientY);
    map.on("plotly_hover", show);
    map.on("plotly_click", show); // A touch screen cannot hover.
    map.on("plotly_unhover", () => (byId("tip").hidden = true));
  });
})();
