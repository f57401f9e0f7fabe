function byId(id) {
  return document.getElementById(id);
}

function nearest(items, distance) {
  return items.reduce((best, item) => (distance(item) < distance(best) ? item : best));
}

function readMapData() {
  const data = JSON.parse(byId("map-data").textContent);
  const columns = ["x", "y", "index", "name", "label", "team", "order", "note"];
  data.pylons = data.pylons.map((row) => Object.fromEntries(columns.map((column, at) => [column, row[at]])));
  data.pylonsByTeam = new Map(Object.keys(data.teamFrames).map((team) => [+team, []]));
  for (const pylon of data.pylons) data.pylonsByTeam.get(pylon.team)?.push(pylon);
  for (const pylons of data.pylonsByTeam.values()) {
    const fromMiddle = (pylon) => Math.abs(pylon.order - pylons.length / 2);
    pylons.sort((a, b) => fromMiddle(a) - fromMiddle(b));
  }
  return data;
}

/** The map with its labels and its base map. A subclass has `click`, and `show` for a team or for all. */
class Chart {
  static REACH = 12; // pixels from a click to what it picks
  static REST = 180; // milliseconds

  constructor(colours) {
    this.data = readMapData();
    this.picked = {};
    this.labels = new MapLabels(byId("labels"), this.data, colours);
    this.baseMap = new BaseMap(this.data, () => this.view.changed());
    const handlers = { onChange: () => this.draw(), onClick: (event) => this.click(event) };
    this.view = new MapView(byId("map"), this.data.frame, handlers);
    byId("zoom-in").addEventListener("click", () => this.view.zoom(2));
    byId("zoom-out").addEventListener("click", () => this.view.zoom(0.5));
    byId("show-all").addEventListener("click", () => this.show());
  }

  draw() {
    clearTimeout(this.resting);
    if (this.view.fitted || !this.drawn) this.redraw();
    else this.slide();
    this.baseMap.draw(this.view);
  }

  /** Drawing a large plan is slow, so a gesture only moves its picture, which is redrawn when the gesture pauses. */
  slide() {
    const [left, top] = this.view.toScreen(...this.drawn.corner);
    byId("drawing").style.transform = `translate(${left}px, ${top}px) scale(${this.drawn.scale / this.view.scale})`;
    if (!this.labels.slide(this.view)) this.labels.draw(this.view, this.picked);
    this.resting = setTimeout(() => this.redraw(), Chart.REST);
  }

  redraw() {
    const [{ width, height, scale }, drawing] = [this.view, byId("drawing")];
    this.drawn = { corner: this.view.toPlane(0, 0), scale };
    drawing.setAttribute("viewBox", [...this.drawn.corner, width * scale, height * scale].join(" "));
    drawing.style.transform = "";
    drawing.style.setProperty("--dot", `${scale > 60 ? 4 : scale > 15 ? 6 : 8}px`);
    this.labels.draw(this.view, this.picked);
  }

  /** The team whose number, or else the pylon, is under the pointer. */
  hit(event) {
    const point = this.view.pointOf(event);
    const [x, y] = this.view.toPlane(...point);
    const pixelsTo = (pylon) => Math.hypot(pylon.x - x, pylon.y - y) / this.view.scale;
    const pylon = nearest(this.data.pylons, pixelsTo);
    const numbered = this.labels.teamAt(...point);
    if (numbered && pixelsTo(pylon) > 4) return { numbered };
    return pixelsTo(pylon) < Chart.REACH ? { pylon } : {};
  }
}
