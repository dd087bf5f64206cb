const CHART_OPTIONS = {
  responsive: true,
  displaylogo: false,
  typesetMath: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
};

async function drawCharts() {
  const figures = JSON.parse(document.getElementById("charts").textContent);
  for (const [position, plot] of document.querySelectorAll(".chart").entries()) {
    await new Promise((resolve) => setTimeout(resolve)); // lets the verdict show first
    const figure = figures[position];
    if (plot.closest(".map")) await drawMap(plot, figure);
    else await Plotly.newPlot(plot, figure.data, figure.layout, CHART_OPTIONS);
  }
  document.body.dataset.drawn = "true";
}

drawCharts();
