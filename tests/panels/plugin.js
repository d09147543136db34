// Runs one of a form's scripts as Business Forms does: the body of a function of `context`.
// Reads {code, panel, search, then} and prints what the script returned, threw and did.
const { code, panel, search, then } = JSON.parse(require("fs").readFileSync(0, "utf8"));
const calls = [];
const recorded = (name) => (...values) => void calls.push([name, ...values]);
const context = {
  panel: { ...panel, enableSubmit: recorded("enableSubmit") },
  grafana: {
    notifySuccess: recorded("notifySuccess"),
    refresh: recorded("refresh"),
    locationService: { getSearchObject: () => search, partial: recorded("partial") },
  },
  utils: { fileToBase64: async (file) => `data:text/csv;base64,${file.base64}` },
};
const timers = new Map();
globalThis.window = { location: { pathname: "/d/energia" } };
globalThis.setInterval = (action) => timers.set(timers.size + 1, action).size;
globalThis.clearInterval = (id) => timers.delete(id);

// Counts the refreshes that timers make before they stop, after another script if one is given.
function refreshesLater() {
  new Function("context", then)(context);
  const before = calls.length;
  for (let ticks = 0; timers.size && ticks < 1000; ticks++) timers.forEach((action) => action());
  return calls.splice(before).length;
}

(async () => new Function("context", code)(context))().then(
  (returned) => console.log(JSON.stringify({ returned, later: refreshesLater(), calls })),
  (error) => console.log(JSON.stringify({ thrown: error.toString(), calls })),
);
