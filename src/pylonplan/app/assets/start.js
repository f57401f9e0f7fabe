// What each control does. Listeners stand on the document, since the page's parts are replaced as it changes.
let chart, selection, dragged;

function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element && element.ariaDisabled !== "true") handle(element, event);
  });
}

function isRepeated(button, click) {
  return button.matches(".busy") || click.detail > 1;
}

function fieldsOf(form, button) {
  const entries = [...(form ? new FormData(form) : []), ...(button?.name ? [[button.name, button.value]] : [])];
  const fields = {};
  for (const [name, value] of entries) (fields[name] ??= []).push(value);
  if ((form ?? button).hasAttribute("data-with-selection")) fields.pylons = [...selection.indices].map(String);
  return fields;
}

async function send(path, form, button) {
  const hasSelection = (form ?? button).hasAttribute("data-with-selection");
  const reply = await live.post(path, fieldsOf(form, button), button ?? form);
  if (reply && form && !form.hasAttribute("data-saves-whole")) form.reset();
  if (reply && hasSelection) {
    selection.set([]);
    reveal()?.querySelector("button").focus();
  } else if (selection?.indices.size) selection.changed();
}

function reveal() {
  const route = document.querySelector("#route-list > .picked");
  route?.scrollIntoView({ block: "nearest" });
  return route;
}

async function pickRoute(team) {
  const address = new URL(location);
  if (team) address.searchParams.set("route", team);
  else address.searchParams.delete("route");
  history.replaceState(null, "", address);
  await live.refresh();
  reveal();
}

function isPickingOffice() {
  return byId("pick-office")?.ariaPressed === "true";
}

function setOffice(left, top) {
  byId("pick-office").ariaPressed = false;
  const text = chart.degreesAt(left, top).map((degrees) => degrees.toFixed(6)).join(",");
  live.post("/settings", { clicked_office: [text] }, document.querySelector("[name=office]"));
}

function upload(input, files) {
  if (files.length) live.post("/upload", { setting: [input.name] }, input, files).then(() => (input.value = ""));
}

function showMap() {
  if (chart?.view.element === byId("map")) {
    chart.update();
    selection?.fillRange();
    selection?.show();
  } else {
    chart = byId("map") && new DraftMap();
    selection = byId("lasso") && new PylonSelection(chart);
  }
}

on("click", "[data-post]", async (button, event) => {
  if (isRepeated(button, event) && !button.matches("[name=reorder], #undo")) return;
  if (button.dataset.confirm && !confirm(button.dataset.confirm)) return;
  await live.queue; // the entry that was just left may turn out to be wrong
  const wrong = button.dataset.post.startsWith("/run") && document.querySelector("[data-saves] [aria-invalid]");
  if (wrong) wrong.focus();
  else send(button.dataset.post, null, button);
});
on("click", "[data-submit]", (button, event) => isRepeated(button, event) || send(button.form.getAttribute("action"), button.form, button));
on("submit", "main form", (form, event) => {
  event.preventDefault();
  if (form.hasAttribute("action") && !form.querySelector(".busy")) send(form.getAttribute("action"), form, event.submitter);
});
on("change", "[data-saves] :is(input, select):not([data-upload])", async (control) => {
  if (control.form) return live.post(control.form.getAttribute("action"), fieldsOf(control.form), control);
  await live.post("/settings", { [control.name]: [control.value] }, control);
  if (control.type === "password") control.value = "";
});
on("change", "[data-upload]", (input) => upload(input, [...input.files]));
on("change", "[data-query]", (select) => (location.search = new URLSearchParams({ [select.dataset.query]: select.value })));
on("click", "[data-language]", (button) => {
  document.cookie = `pylonplan-lang=${button.dataset.language}; path=/; max-age=31536000`;
  location.reload();
});
on("click", "[data-prints]", (link, event) => {
  event.preventDefault();
  const sheet = open(link.href);
  sheet?.addEventListener("load", () => sheet.print());
});

// A file that misses its place must not make the browser leave the page. If there is only one place, it goes there.
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    const places = [...document.querySelectorAll(".drop")];
    const place = places.length === 1 ? places[0] : event.target.closest?.(".drop");
    for (const each of places) each.classList.toggle("over", each === place && type === "dragover");
    if (place && type === "drop") upload(place.querySelector("input"), [...event.dataTransfer.files]);
  });
}

on("click", "[data-route]", (button) => {
  const team = button.ariaExpanded === "true" ? undefined : +button.dataset.route;
  pickRoute(team);
  if (team) chart.show(team);
});
on("click", "[data-select]", (button) => selection.set(button.dataset.select.split(" ").map(Number)));
on("change", "input[data-pylon]", (box) => selection.toggle(+box.dataset.pylon, box.checked));
on("click", "#clear-selection", () => selection.set([]));
on("click", ".tool", (button) => (button.ariaPressed = button.ariaPressed !== "true"));
on("dragstart", "[data-stop]", (stop) => (dragged = stop.dataset.stop));
on("dragend", "[data-stop]", () => (dragged = null));
on("dragover", "[data-stop]", (_, event) => dragged && event.preventDefault());
on("drop", "[data-stop]", (stop) => {
  if (dragged && dragged !== stop.dataset.stop) live.post("/plan/route", { reorder: [`${dragged} ${stop.dataset.stop}`] }, stop);
});
on("mapclick", "#map", (_, { detail: { numbered, pylon, event } }) => {
  if (isPickingOffice()) setOffice(...chart.view.pointOf(event));
  else if (!selection) return;
  else if (numbered) pickRoute(numbered);
  else if (pylon && event.shiftKey) selection.extendTo(pylon.index);
  else if (pylon) selection.toggle(pylon.index);
  else if (chart.picked.team) pickRoute();
});
on("pointermove", "#map", (map, event) => (map.title = (!event.buttons && chart.hit(event).pylon?.label) || ""));
on("keydown", "#map", (map, event) => {
  if (event.key === "Enter" && event.target === map && isPickingOffice()) setOffice(chart.view.width / 2, chart.view.height / 2);
});
on("keydown", "body", (_, event) => {
  if (byId("run").open || event.target.matches("input:not([type=checkbox])")) return;
  if (event.key === "Escape" && selection?.indices.size) selection.set([]);
  if (event.key === "z" && (event.ctrlKey || event.metaKey)) byId("undo")?.click();
});

on("change", "[name=office]", (entry) => byId("pick-office") && (byId("pick-office").ariaPressed = !entry.value));

document.addEventListener("refreshed", showMap);
// The files may have been changed in Excel, or by a scheduled run.
document.addEventListener("visibilitychange", () => document.hidden || live.refresh());
showMap();
reveal();
if (document.body.dataset.running === "true") live.inTurn(watchRun);
