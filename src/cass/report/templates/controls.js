// What a reader can do: switch partitions and colours, pick a group, search, and open a sample.

function listItem(colour, name, note, isPressed, onClick) {
  const swatch = element("i", "swatch");
  swatch.style.background = colour;
  const button = element("button", "", swatch, element("bdi", "", name), element("span", "score", note));
  button.setAttribute("aria-pressed", isPressed);
  button.addEventListener("click", onClick);
  return element("li", "", button);
}

// Refill a list, and leave the keyboard at the same place in it.
function fill(list, items) {
  const focused = [...list.children].indexOf(document.activeElement.parentElement);
  const { scrollTop } = list;
  list.replaceChildren(...items);
  list.scrollTop = scrollTop;
  items[focused]?.firstChild.focus({ preventScroll: true });
}

function showLegend() {
  const { picked } = state;
  const kind = state.colouring === "truth" ? "truth" : "cluster";
  const items = chapter()[kind].groups.map(([name, colour, size], group) => {
    const isPicked = picked?.kind === kind && picked.group === group;
    return listItem(colour, name, size.toLocaleString("en"), isPicked, () => update({ picked: isPicked ? null : { kind, group } }));
  });
  fill(byId("legend"), items);
  byId("legend").classList.toggle("by-score", state.colouring !== kind);
  // A pick outlasts a change of colours, so that one can see which classes a cluster holds.
  byId("picked").textContent = picked ? `Showing ${chapter()[picked.kind].groups[picked.group][0]} only.` : "";
  byId("release").hidden = !picked;
  byId("unpicked").hidden = Boolean(picked);
}

function showMatches() {
  const found = [...(state.matches ?? [])];
  const items = found.slice(0, MAX_MATCHES).map((i) => {
    const { name, colour } = groupOf("cluster", i);
    return listItem(colour, (samples.text?.[i] || samples.name[i]).slice(0, 80), name, i === state.chosen, () => choose(i));
  });
  fill(byId("matches"), items);
  const rest = found.length > MAX_MATCHES ? `; here are the first ${MAX_MATCHES}` : "";
  byId("found").textContent = `${found.length.toLocaleString("en")} found${rest}.`;
  for (const id of ["hint", "legend"]) byId(id).hidden = Boolean(state.matches);
  for (const id of ["found", "matches"]) byId(id).hidden = !state.matches;
}

function showChosen() {
  const i = state.chosen;
  byId("sample").hidden = i === null;
  if (i !== null) byId("details").replaceChildren(...portrait(i), ...ownCurve(i), ...ownValues(i));
}

function update(changes) {
  Object.assign(state, changes);
  for (const part of document.querySelectorAll("[data-chapter]")) part.hidden = Number(part.dataset.chapter) !== state.chapter;
  document.querySelector(`#colouring [value="${state.colouring}"]`).checked = true;
  drawCurves();
  showLegend();
  showMatches();
  showChosen();
  draw();
}

let opener;

function choose(i) {
  opener = document.activeElement;
  update({ chosen: i });
  byId("sample").scrollTop = 0;
}

function close() {
  const hadFocus = byId("sample").contains(document.activeElement);
  update({ chosen: null });
  if (hadFocus) opener?.focus({ preventScroll: true });
}

function search() {
  const query = byId("search").value.trim();
  if (!query) return update({ matches: null, chosen: null });
  const { found, isExact } = find(query);
  update({ matches: new Set(found), chosen: isExact || found.length === 1 ? found[0] : null });
  resetZoom();
}

let typing;
byId("search").addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(search, 150);
});
byId("colouring").addEventListener("change", (event) => update({ colouring: event.target.value }));
byId("partitions")?.addEventListener("change", (event) => {
  // A cluster's number and a sample's fit hold for one partition only.
  const picked = state.picked?.kind === "truth" ? state.picked : null;
  update({ chapter: Number(event.target.value), picked, colouring: state.colouring === "fit" ? "cluster" : state.colouring });
});
byId("release").addEventListener("click", () => update({ picked: null }));
byId("close").addEventListener("click", close);
document.addEventListener("keydown", (event) => event.key === "Escape" && close());
for (const example of document.querySelectorAll("[data-row]")) {
  example.addEventListener("click", () => {
    choose(samples.row.indexOf(Number(example.dataset.row)));
    byId("sample").focus({ preventScroll: true });
  });
}
window.addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((each) => (each.open = true)));

drawCurves();
showLegend();
await startMap(choose);
