// offerDownloads adds a button for each file {label, name, text}.
function offerDownloads(files) {
  for (const { label, name, text } of files) {
    const link = document.createElement("a");
    link.download = name;
    link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    html(byId("downloads"), "button", { id: "save-" + label.toLowerCase() }, "Save " + label).onclick = () => link.click();
  }
}
