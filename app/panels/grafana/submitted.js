// After a refusal there is no response: the plugin shows the message and keeps what was typed.
const answer = context.panel.response?.data?.[0]?.fields?.[0]?.values?.[0];
if (answer) {
  context.grafana.notifySuccess(["Done", answer]);
  context.grafana.refresh();
}
