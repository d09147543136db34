// Runs one of a form's scripts as Business Forms does: the body of a function of `context`.
// Reads {code, panel, search} and prints what the script returned, threw and did.
const { code, panel, search } = JSON.parse(require("fs").readFileSync(0, "utf8"));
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
(async () => new Function("context", code)(context))().then(
  (returned) => console.log(JSON.stringify({ returned, calls })),
  (error) => console.log(JSON.stringify({ thrown: error.toString(), calls })),
);
