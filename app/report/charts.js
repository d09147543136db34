// Draws a chart from the figure that follows it, with the months and days of the page's language.
function drawChart(chart) {
  const format = JSON.parse(document.getElementById("calendar").textContent);
  Plotly.register({ moduleType: "locale", name: "page", dictionary: {}, format });
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  return Plotly.newPlot(chart, data, layout, { displayModeBar: false, responsive: true, locale: "page" });
}
