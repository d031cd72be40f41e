// Each cluster's mean spectrum. A card's plot is drawn when it first comes into view.
(() => {
  "use strict";

  const curves = JSON.parse(document.getElementById("curves").textContent);
  if (!curves) return;

  const edge = ({ mean, deviation }, side) => mean.map((y, i) => (y === null ? null : y + side * deviation[i]));
  const line = (y, style, more) => ({ x: curves.axis, y, mode: "lines", line: style, hoverinfo: "skip", ...more });

  // All cards share one scale, so that they can be compared.
  const edges = Object.values(curves.clusters).flatMap((curve) => [...edge(curve, -1), ...edge(curve, 1)]);
  const range = [Math.min, Math.max].map((pick) => edges.filter((y) => y !== null).reduce((a, b) => pick(a, b)));

  function draw(box) {
    const curve = curves.clusters[box.dataset.cluster];
    const traces = [
      line(edge(curve, -1), { width: 0 }, { connectgaps: true }),
      line(edge(curve, 1), { width: 0 }, { connectgaps: true, fill: "tonexty", fillcolor: `${curve.colour}40` }),
      line(curves.overall, { width: 1, color: "#5b6475", dash: "dot" }),
      line(curve.mean, { width: 1.5, color: curve.colour }, { hoverinfo: "x+y" }),
    ];
    const axis = { automargin: true, fixedrange: true, zeroline: false, nticks: 5, gridcolor: "#eef0f4" };
    const layout = {
      margin: { l: 0, r: 4, t: 4, b: 0 },
      font: { size: 10, color: "#5b6475", family: "system-ui, sans-serif" },
      xaxis: { ...axis },
      yaxis: { ...axis, range },
      showlegend: false,
      hovermode: "x",
    };
    Plotly.newPlot(box, traces, layout, { responsive: true, displayModeBar: false });
  }

  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        watcher.unobserve(target);
        draw(target);
      }
    },
    { rootMargin: "1500px" },
  );
  document.querySelectorAll(".curve").forEach((box) => watcher.observe(box));
})();
