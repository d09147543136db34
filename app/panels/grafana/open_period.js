// Shows the whole run, unless a range that overlaps it has been chosen.
const [start, end] = (context.panel.data.series[0]?.fields ?? []).map((field) => field.values[0]);
const chosen = context.grafana.locationService.getSearchObject().from ?? openingFrom;
const overlaps = Number("${__from}") < end && Number("${__to}") > start;
if (start && (chosen === openingFrom || !overlaps)) {
  context.grafana.locationService.partial({ from: String(start), to: String(end) }, true);
}
