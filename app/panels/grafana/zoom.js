// Shows some days of the run, around the middle of what is shown now.
const [start, end] = (context.panel.data.series[0]?.fields ?? []).map((field) => field.values[0]);
if (start) {
  const length = Math.min(days * 86400000, end - start);
  const middle = (Number("${__from}") + Number("${__to}")) / 2;
  const from = Math.round(Math.max(start, Math.min(middle - length / 2, end - length)));
  context.grafana.locationService.partial({ from: String(from), to: String(from + length) });
}
