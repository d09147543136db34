// The plugin shows what is thrown below the button, and keeps what was typed. There is no response
// after a failure other than a refusal, which the plugin has shown already.
const fields = context.panel.response?.data?.[0]?.fields ?? [];
const [message, isRefused] = fields.map((field) => field.values[0]);
if (isRefused) {
  throw Object.assign(new Error(message), { name: "Not done" });
}
if (message) {
  context.grafana.notifySuccess(["Done", message]);
  context.grafana.refresh();
}
