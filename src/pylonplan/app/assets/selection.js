/** The pylons that the planner has selected: by click, lasso, range or tick box. */
class PylonSelection {
  constructor(chart) {
    Object.assign(this, { chart, indices: new Set() });
    this.listenToLasso();
    this.fillRange();
    this.changed();
  }

  set(indices) {
    this.indices = new Set(indices);
    this.changed();
  }

  toggle(index, isOn = !this.indices.has(index)) {
    this.indices[isOn ? "add" : "delete"]((this.last = index));
    this.changed();
  }

  /** Adds all pylons of the line from the last one that was clicked to this one. */
  extendTo(index) {
    const [, line] = this.chart.data.lines.find(([, indices]) => indices.includes(index) && indices.includes(this.last)) ?? [];
    if (line) this.set([...this.indices, ...PylonSelection.between(line, this.last, index)]);
    else this.toggle(index, true);
  }

  static between(line, first, last) {
    const ends = [line.indexOf(first), line.indexOf(last)];
    return line.slice(Math.min(...ends), Math.max(...ends) + 1);
  }

  show() {
    this.chart.mark(this.indices);
    document.querySelector("main").toggleAttribute("data-selected", this.indices.size > 0);
    for (const box of document.querySelectorAll("input[data-pylon]")) box.checked = this.indices.has(+box.dataset.pylon);
  }

  changed() {
    this.show();
    if (!byId("selection") || this.isAsking) return;
    this.isAsking = true;
    // Asked once the actions before it have ended, with the selection as it is by then.
    live.inTurn(() => {
      this.isAsking = false;
      live.post("/plan/selection", { pylons: [...this.indices].map(String) }).then((reply) => {
        if (reply && byId("selection")) morphChildren(byId("selection"), new DOMParser().parseFromString(reply.html, "text/html").body);
      });
    });
  }

  fillRange() {
    const form = byId("range-form");
    if (!form || form.elements.line.length) return;
    const { line, first, last } = form.elements;
    const names = new Map(this.chart.data.pylons.map((pylon) => [pylon.index, pylon.name]));
    const indices = () => this.chart.data.lines[line.value][1];
    line.append(...this.chart.data.lines.map(([name, own], at) => new Option(`${name} (${names.get(own[0])} – ${names.get(own.at(-1))})`, at)));
    line.onchange = () => {
      for (const end of [first, last]) end.replaceChildren(...indices().map((index) => new Option(names.get(index), index)));
    };
    if (line.length) line.onchange();
    first.onchange = () => (last.selectedIndex = Math.max(last.selectedIndex, first.selectedIndex));
    form.onsubmit = () => this.set([...this.indices, ...PylonSelection.between(indices(), +first.value, +last.value)]);
  }

  /** Takes the drag before the map's own view does, while Lasso is on or Shift is held. */
  listenToLasso() {
    const [map, { chart }] = [byId("map"), this];
    const pointOf = (event) => {
      const [x, y] = chart.view.toPlane(...chart.view.pointOf(event));
      return { x, y };
    };
    const begin = (event) => {
      const isWanted = byId("lasso").ariaPressed === "true" || event.shiftKey;
      if (event.button || !isWanted || !event.target.closest("#map") || event.target.closest("button, a")) return;
      event.stopPropagation();
      map.setPointerCapture(event.pointerId);
      this.loop = [pointOf(event)];
    };
    map.parentElement.addEventListener("pointerdown", begin, true);
    map.addEventListener("pointermove", (event) => {
      if (!this.loop) return;
      this.loop.push(pointOf(event));
      chart.layers.lasso.replaceChildren();
      chart.add(chart.layers.lasso, "path", { d: `${DraftMap.line(this.loop)}Z` });
    });
    map.addEventListener("pointerup", (event) => {
      if (!this.loop) return;
      const [shape, [start]] = [chart.layers.lasso.firstChild, this.loop];
      const isClick = this.loop.every(({ x, y }) => Math.hypot(x - start.x, y - start.y) < MapView.CLICK_SLACK * chart.view.scale);
      const inside = isClick ? [] : chart.data.pylons.filter(({ x, y }) => shape.isPointInFill(new DOMPoint(x, y)));
      chart.layers.lasso.replaceChildren();
      this.loop = null;
      if (isClick) return chart.click(event);
      byId("lasso").ariaPressed = false;
      this.set([...this.indices, ...inside.map((pylon) => pylon.index)]);
    });
  }
}
