// Every page works without this script. It draws the charts, and saves the user some clicks.
const plotlyAddress = document.currentScript.dataset.plotly;
const zoom = document.querySelector("form.zoom");
let plotly;
let hasTyped = false;

function loadPlotly() {
  plotly ??= new Promise((onload) =>
    document.head.append(Object.assign(document.createElement("script"), { src: plotlyAddress, onload })),
  );
  return plotly;
}

// One at a time, so that the first is seen while the others are drawn.
async function drawCharts() {
  for (const chart of document.querySelectorAll(".chart:empty")) {
    await loadPlotly();
    await drawChart(chart);
    if (zoom && chart.closest(".time_lines")) chart.on("plotly_relayout", zoomTo);
    await new Promise((next) => setTimeout(next));
  }
}

function zoomTo(change) {
  const range = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
  if (!range[0] || !range[1]) return;
  [zoom.elements.from.value, zoom.elements.to.value] = range.map((time) => time.slice(0, 10));
  zoom.submit();
}

// Follows the work, then shows its results; but never over something that has been typed.
async function watch(status) {
  const [text, bar, link] = status.children;
  const now = await fetch(status.dataset.watch).then((reply) => reply.json()).catch(() => null);
  if (now && now.state !== "busy" && !hasTyped) return location.replace(location.href.split("#")[0]);
  if (now) {
    status.className = `status ${now.state}`;
    if (text.textContent !== now.text) text.textContent = now.text;
    if (now.share === null) bar.removeAttribute("value");
    else bar.value = now.share;
  }
  if (!now || now.state === "busy") return setTimeout(watch, 1000, status);
  [bar.hidden, link.hidden] = [true, false];
}

// Keys step through a closed list and change it at each step, so they wait for Enter.
let isStepping = false;
document.addEventListener("keydown", (event) => {
  const pickers = event.target.closest(".pickers");
  isStepping = Boolean(pickers) && event.key !== "Enter";
  if (pickers && event.key === "Enter") pickers.submit();
});
document.addEventListener("pointerdown", () => (isStepping = false));

document.addEventListener("change", ({ target }) => {
  if (target.closest(".pickers") && !isStepping) target.form.submit();
  if (target.matches(".drop input")) {
    target.closest(".drop").classList.add("reading");
    target.form.requestSubmit(target.form.querySelector("button.update"));
  }
});
document.addEventListener("input", ({ target }) => (hasTyped ||= target.form?.method === "post"));

// A file that misses its box must not replace the page.
for (const name of ["dragover", "drop"]) {
  document.addEventListener(name, (event) => event.target.type === "file" || event.preventDefault());
}

// After a refusal the browser holds a posted form, and a reload would send it again.
history.replaceState(null, "", location.href);
if (document.querySelector(".refusal")) hasTyped = true;
document.querySelectorAll("[data-watch]").forEach((status) => setTimeout(watch, 500, status));
drawCharts();
