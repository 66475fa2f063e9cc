// Each chart is followed by its figure as JSON. They are drawn in turn, so the page stays alive.
(async () => {
  const touched = matchMedia("(hover: none)").matches;
  const config = {
    responsive: true,
    displaylogo: false,
    displayModeBar: touched ? false : "hover",
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  };
  for (const chart of document.querySelectorAll(".chart")) {
    const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
    // A finger on a chart scrolls the page.
    if (touched) layout.dragmode = false;
    await Plotly.newPlot(chart, data, layout, config);
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "";
})();
