/** Sends what the planner does, one action after another, and then brings the page up to date in place. */
const live = {
  queue: Promise.resolve(),

  /** `source` is the control that was used. The result is the server's reply, or nothing after an error. */
  post(path, fields, source, files = []) {
    return this.inTurn(async () => {
      const form = { fields, stamps: JSON.parse(document.body.dataset.stamps), files: files.map((file) => [file.name, file.size]) };
      const body = new Blob([JSON.stringify(form), "\n", ...files]);
      const response = await fetch(path + location.search, { method: "POST", body });
      if (response.status === 403) throw new TypeError("this tab has the token of a page that has stopped");
      const reply = response.status < 500 ? await response.json() : { field: "", error: document.body.dataset.failed };
      if (source) clearErrors(source.closest("form, .field") ?? source.parentElement);
      if (response.status === 409) await this.reload();
      if (!response.ok) return source && showError(source, reply, response.status === 409);
      if (reply.notice) toast(reply.notice);
      if (reply.has_started) return watchRun();
      if (reply.html !== null) return reply;
      if (reply.go) history.replaceState(null, "", reply.go);
      await this.reload();
      return reply;
    }, source);
  },

  refresh() {
    return this.inTurn(() => this.reload());
  },

  inTurn(work, source) {
    const busy = source?.closest(".drop") ?? source;
    busy?.classList.add("busy");
    this.waiting = (this.waiting ?? 0) + 1;
    document.documentElement.ariaBusy = true;
    this.queue = this.queue.then(work).catch((error) => {
      if (!(error instanceof TypeError)) throw error;
      toast(document.body.dataset.gone, "error");
    });
    const result = this.queue;
    this.queue = result.catch(reportError).finally(() => {
      busy?.classList.remove("busy");
      document.documentElement.ariaBusy = --this.waiting > 0;
    });
    return result;
  },

  async reload() {
    const response = await fetch(location.href);
    if (!response.ok) return toast(document.body.dataset[response.status === 403 ? "gone" : "failed"], "error");
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    const focused = document.activeElement;
    morph(document.body, fresh.body);
    if (focused.isConnected && document.activeElement !== focused) focused.focus();
    document.dispatchEvent(new Event("refreshed"));
  },
};

/** As Map.groupBy, which the browser of an office PC may not have yet. */
function grouped(items, keyOf) {
  const groups = new Map(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item)).push(item);
  return groups;
}

/** Makes `old` like `fresh`, and keeps the focus, the scrolling, open parts and what is being typed. */
function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) return void (old.data === fresh.data || (old.data = fresh.data));
  if (old.hasAttribute("data-kept") || old.isEqualNode(fresh)) return;
  const was = { value: old.getAttribute("value"), checked: old.hasAttribute("checked"), selected: old.hasAttribute("selected") };
  const isOurs = (name) => !["open", "aria-invalid", "aria-errormessage"].includes(name);
  for (const { name } of [...old.attributes]) if (isOurs(name) && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  if (old.matches("input") && old.defaultValue !== (was.value ?? "") && !old.matches(":focus[type=date], :focus[type=time]")) old.value = old.defaultValue;
  if (old.matches("input") && old.defaultChecked !== was.checked) old.checked = old.defaultChecked;
  if (old.matches("option") && old.defaultSelected !== was.selected) old.selected = old.defaultSelected;
  morphChildren(old, fresh);
}

function morphChildren(old, fresh) {
  const idOf = (node) => node.getAttribute?.("id");
  const children = [...old.childNodes].filter((node) => !node.classList?.contains("typed-error"));
  const named = new Map(children.filter(idOf).map((node) => [idOf(node), node]));
  const unnamed = grouped(children.filter((node) => !idOf(node)), (node) => node.nodeName);
  const wanted = [...fresh.childNodes].map((node) => {
    const kept = idOf(node) ? named.get(idOf(node)) : unnamed.get(node.nodeName)?.shift();
    if (kept) morph(kept, node);
    return kept ?? node;
  });
  const staying = new Set(wanted);
  for (const node of children) if (!staying.has(node)) node.remove();
  let next = old.firstChild;
  for (const node of wanted) {
    while (next && !staying.has(next)) next = next.nextSibling;
    if (node === next) next = next.nextSibling;
    else old.insertBefore(node, next);
  }
}

function showError(source, { field, error }, isPassing) {
  const name = `[name="${CSS.escape(field)}"]`;
  const control = (field && (source.closest("form")?.querySelector(name) ?? document.querySelector(name))) || source;
  const place = control.closest(".field");
  if (isPassing || !place?.isConnected) return toast(error, "error");
  clearErrors(place);
  const isShown = [...place.querySelectorAll(".error")].some((each) => each.textContent === error);
  const line = Object.assign(document.createElement("p"), { className: "error typed-error", textContent: error, role: "alert" });
  if (!isShown) place.append(line);
  if (control === source && control.matches("input:not([type=file]), select")) control.ariaInvalid = true;
  for (let part = control.closest("details"); part; part = part.parentElement.closest("details")) part.open = true;
  if (control !== source) control.focus();
  place.scrollIntoView({ block: "nearest" });
}

function clearErrors(place) {
  for (const line of place?.querySelectorAll(".typed-error") ?? []) line.remove();
  for (const control of place?.querySelectorAll("[aria-invalid]") ?? []) control.removeAttribute("aria-invalid");
}

function toast(text, kind = "") {
  const line = Object.assign(document.createElement("p"), { textContent: text, className: kind, onclick: () => line.remove() });
  byId("toast").replaceChildren(line);
  setTimeout(() => line.remove(), 4000 + 90 * text.length);
}
