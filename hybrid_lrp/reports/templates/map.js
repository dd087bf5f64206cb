// The map is an ordinary Plotly chart, so it needs neither a network nor WebGL. On latitudes and
// longitudes both axes are in degrees of the Mercator projection, in which street tiles are square.
const KM_PER_DEGREE = 111.195;

async function drawMap(plot, figure) {
  await Plotly.newPlot(plot, figure.data, figure.layout, { ...CHART_OPTIONS, scrollZoom: true });
  zoomByWheelOnlyAfterClick(plot);
  linkRows(plot, figure.outlines ?? {});
  if (figure.geographic) {
    const streets = new Streets(plot, plot.parentNode.querySelector(".streets"));
    const follow = () => {
      drawScale(plot, plot.parentNode.querySelector(".scale"));
      streets.update();
    };
    plot.on("plotly_afterplot", follow);
    plot.on("plotly_relayout", follow);
    follow();
  }
}

// Otherwise the map would catch a reader who is scrolling past it.
function zoomByWheelOnlyAfterClick(plot) {
  let active = false;
  const frame = plot.parentNode;
  frame.addEventListener("pointerdown", () => (active = true), true);
  frame.addEventListener("pointerleave", (event) => {
    if (!event.relatedTarget?.classList.contains("dragcover")) active = false;
  });
  frame.addEventListener("wheel", (event) => active || event.ctrlKey || event.stopPropagation(), true);
}

// A click on a table's row marks its site or route, in the last trace, and brings it into view.
function linkRows(plot, outlines) {
  for (const row of document.querySelectorAll("tr[data-key]")) {
    if (!Object.hasOwn(outlines, row.dataset.key)) continue;
    row.classList.add("linked");
    row.onclick = () => {
      if (getSelection().toString()) return;
      const [x, y] = outlines[row.dataset.key];
      const least = (plot.layout.meta.span || 1) / 12;
      const view = { "xaxis.range": around(x, least), "yaxis.range": around(y, least) };
      const mark = { x: [x], y: [y], mode: x.length > 1 ? "lines" : "markers" };
      Plotly.update(plot, mark, view, [plot.data.length - 1]);
      plot.scrollIntoView({ behavior: "smooth", block: "center" });
    };
  }
}

function around(values, least) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const reach = Math.max((high - low) * 0.8, least);
  return [(low + high) / 2 - reach, (low + high) / 2 + reach];
}

function drawScale(plot, scale) {
  const [west, east] = plot.layout.xaxis.range;
  const [south, north] = plot.layout.yaxis.range;
  const shrinking = 1 / Math.cosh(((south + north) / 2) * (Math.PI / 180));
  const kmPerPixel = ((east - west) * KM_PER_DEGREE * shrinking) / plot.clientWidth;
  const power = 10 ** Math.floor(Math.log10(140 * kmPerPixel));
  const km = power * [5, 2, 1].find((step) => step * power <= 140.001 * kmPerPixel);
  scale.style.width = `${km / kmPerPixel}px`;
  scale.textContent = km < 1 ? `${Math.round(km * 1000)} m` : `${km.toLocaleString("en")} km`;
}
