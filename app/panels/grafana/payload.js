// The plugin puts the payload into the query unescaped, so it goes as base64.
const build = async () => {
  const payload = {
    site: decodeURIComponent("${site:percentencode}"),
    scenario: decodeURIComponent("${scenario:percentencode}"),
  };
  for (const element of context.panel.elements) {
    let value = element.value ?? "";
    delete payload[element.id]; // a field called site stands in for the picker, even when blank
    if (element.type === "file") {
      if (!value.length) continue;
      payload.file_name = value[0].name;
      const url = await context.utils.fileToBase64(value[0]);
      value = url.includes(",") ? url.slice(url.indexOf(",") + 1) : "";
    } else if (value === (changedOnly ? context.panel.initial[element.id] : "")) {
      continue;
    }
    const path = element.id.split(".");
    const key = path.pop();
    path.reduce((parent, name) => (parent[name] ??= {}), payload)[key] = value;
  }
  const ascii = JSON.stringify(payload).replace(
    /[^ -~]/g,
    (letter) => "\\u" + letter.charCodeAt(0).toString(16).padStart(4, "0"),
  );
  return { base64: btoa(ascii) };
};
return build();
