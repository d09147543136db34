// The plugin shows what is thrown below the button, and keeps what was typed. After any other
// failure there is no row, and the plugin's own alert holds the whole request: this replaces it.
const fields = context.panel.response?.data?.[0]?.fields ?? [];
const [message, isRefused] = fields.map((field) => field.values[0]);
if (isRefused || !message) {
  throw Object.assign(new Error(message ?? words.notSent), { name: words.notDone });
}
context.grafana.notifySuccess([words.done, message]);
context.grafana.refresh();

// A dashboard with current values has no timer, which would load them over what is being typed. So
// that its status follows the run, it is refreshed for five minutes, or until a field is changed.
clearInterval(window.energiaRefresh);
const page = window.location.pathname;
let left = 60;
window.energiaRefresh = setInterval(() => {
  if (left-- > 0 && window.location.pathname === page) {
    context.grafana.refresh();
  } else {
    clearInterval(window.energiaRefresh);
  }
}, 5000);
