/** The report's map, on which the pylons and routes are drawn from data, so that a change shows at once. */
class DraftMap extends Chart {
  constructor() {
    const colours = new Map();
    super(colours);
    this.colours = colours;
    this.layers = Object.fromEntries(["loose", "chosen", "lasso"].map((name) => [name, this.add(byId("drawing"), "g", { class: name })]));
    byId("routes").classList.remove("straight");
    this.update();
    this.showRoads();
  }

  async showRoads() {
    const [background, { paths, places, fault }] = [byId("drawing").querySelector(".background"), await (await fetch("/roads")).json()];
    background.prepend(...Object.entries(paths).map(([name, d]) => this.add(background, "path", { class: name, d })));
    if (fault) this.view.element.append(Object.assign(document.createElement("p"), { className: "error", textContent: fault, role: "alert" }));
    this.data.places = places;
    this.view.changed();
  }

  draw() {
    if (this.view.element.isConnected) super.draw();
  }

  redraw() {
    if (this.view.element.isConnected) super.redraw();
  }

  update() {
    Object.assign(this.data, readMapData(), { places: this.data.places });
    for (const [team, colour] of this.data.colours) this.colours.set(team, colour);
    this.picked = { team: +new URLSearchParams(location.search).get("route") };
    if (!this.data.pylonsByTeam.has(this.picked.team)) this.picked = {};
    this.drawRoutes();
    this.layers.loose.replaceChildren();
    for (const [kind, pylons] of grouped(this.data.pylons.filter((pylon) => !pylon.team), (pylon) => pylon.note)) {
      for (const name of kind === "unplanned" ? [kind, "hollow"] : [kind]) this.add(this.layers.loose, "path", { class: name, d: DraftMap.dots(pylons) });
    }
    const [x, y] = this.data.office ?? [];
    byId("drawing").querySelector(":scope > .office")?.remove();
    this.drawn = null; // so that the labels follow at once
    if (this.data.office) this.add(byId("drawing"), "path", { class: "office", d: DraftMap.dots([{ x, y }]) });
    this.view.changed();
  }

  drawRoutes() {
    const [routes, [x, y]] = [byId("routes"), this.data.office ?? []];
    const spans = new Set(this.data.lines.flatMap(([, line]) => line.slice(1).flatMap((b, at) => [`${line[at]} ${b}`, `${b} ${line[at]}`])));
    routes.replaceChildren();
    for (const [team, pylons] of this.data.pylonsByTeam) {
      const [stops, isPicked] = [[...pylons].sort((a, b) => a.order - b.order), team === this.picked.team];
      const group = this.add(routes, "g", { "data-team": team, class: isPicked ? "picked" : "", style: `--team:${this.colours.get(team)}` });
      if (isPicked) this.add(group, "path", { class: "jump", d: DraftMap.line([stops[0], { x, y }, stops.at(-1)]) });
      const legs = grouped(stops.slice(1).map((stop, at) => [stops[at], stop]), ([a, b]) => (spans.has(`${a.index} ${b.index}`) ? "drive" : "jump"));
      for (const [name, own] of legs) this.add(group, "path", { class: name, d: own.map(DraftMap.line).join("") });
      this.add(group, "path", { class: "pylons", d: DraftMap.dots(stops) });
    }
    routes.append(...routes.querySelectorAll(".picked"));
  }

  mark(indices) {
    this.layers.chosen.replaceChildren();
    const d = DraftMap.dots(this.data.pylons.filter((pylon) => indices.has(pylon.index)));
    for (const name of ["ring", "core"]) this.add(this.layers.chosen, "path", { class: name, d });
  }

  show(team) {
    const pylons = this.data.pylonsByTeam.get(team);
    if (!pylons) return this.view.fit(this.data.frame);
    const [xs, ys] = [pylons.map((pylon) => pylon.x), pylons.map((pylon) => pylon.y)];
    const [left, top, margin] = [Math.min(...xs), Math.min(...ys), 1200]; // so that the routes beside it are in view
    this.view.fit([left - margin, top - margin, Math.max(...xs) - left + 2 * margin, Math.max(...ys) - top + 2 * margin]);
  }

  click(event) {
    byId("map").dispatchEvent(new CustomEvent("mapclick", { bubbles: true, detail: { ...this.hit(event), event } }));
  }

  /** Longitude and latitude at a point of the screen. */
  degreesAt(left, top) {
    const [[x, y], { metres, origin }] = [this.view.toPlane(left, top), this.data.world];
    const northing = 0.5 - origin[1] - y / metres;
    return [((origin[0] + x / metres + 1) % 1) * 360 - 180, (Math.atan(Math.sinh(2 * Math.PI * northing)) * 180) / Math.PI];
  }

  add(parent, tag, attributes) {
    const element = document.createElementNS(parent.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return parent.appendChild(element);
  }

  static dots(points) {
    return points.map(({ x, y }) => `M${x} ${y}h.1`).join("");
  }

  static line(points) {
    return `M${points.map(({ x, y }) => `${x} ${y}`).join("L")}`;
  }
}
