/** Names and numbers over the map, drawn afresh for each view so that they keep their size and never overlap. */
class MapLabels {
  static NAMES_FROM = 9; // metres to a pixel, below which pylons show their names
  static SIDES = [[0, -14], [-14, 0], [-12, -12], [12, -12], [0, 14], [14, 0], [-12, 12], [12, 12]];

  constructor(svg, data, colours) {
    Object.assign(this, { svg, data, colours, badges: [] });
    this.bar = Object.assign(svg.cloneNode(), { id: "scale-bar" }); // it stays while the labels slide
    svg.after(this.bar);
  }

  draw(view, { team, pylon }) {
    Object.assign(this, { view, taken: [], badges: [], corner: view.toPlane(0, 0), scale: view.scale });
    this.svg.style.transform = "";
    this.svg.replaceChildren();
    this.svg.setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
    const { office, places, pylons } = this.data;
    this.scaleBar();
    if (office) this.name(...office, "office-name");
    if (team) this.stopNumbers(team);
    else this.teamNumbers();
    if (view.scale < MapLabels.NAMES_FROM) {
      for (const each of pylons) if (!team || each.team === team) this.name(each.x, each.y, each.name, "pylon-name");
    }
    for (const place of places) this.name(...place, "place", 22);
    if (pylon) {
      const [cx, cy] = view.toScreen(pylon.x, pylon.y);
      this.add("circle", { cx, cy, r: 12 });
    }
  }

  /** Move the drawn labels along with a pan, which is far quicker than drawing them. False for any other change. */
  slide(view) {
    const [left, top] = view.toScreen(...this.corner);
    if (view.scale !== this.scale || Math.hypot(left, top) < 0.01) return false;
    this.svg.style.transform = `translate(${left}px, ${top}px)`;
    return true;
  }

  /** The team whose number is drawn at a screen point. */
  teamAt(...point) {
    const [left, top] = this.view.toScreen(...this.corner).map((slid, axis) => point[axis] - slid);
    return this.badges.find((badge) => Math.hypot(badge.left - left, badge.top - top) < 13)?.team;
  }

  stopNumbers(team) {
    const stops = this.data.pylons.filter((pylon) => pylon.team === team);
    const points = stops.map((pylon) => this.view.toScreen(pylon.x, pylon.y));
    // Beside the pylons, not on them, so that walks and spans stay in view.
    for (const [left, top] of points) this.taken.push([left - 2, top - 2, left + 2, top + 2]);
    points.forEach(([left, top], at) => {
      MapLabels.SIDES.some(([right, down]) => this.badge(left + right, top + down, stops[at].order, team, 9));
    });
  }

  /** Each team's number stands beside the most central of its pylons that has room. */
  teamNumbers() {
    const clearance = this.data.pylonsByTeam.size > 40 ? 24 : 0; // or the numbers would hide the map
    for (const [team, pylons] of this.data.pylonsByTeam) {
      for (const pylon of pylons) {
        const [left, top] = this.view.toScreen(pylon.x, pylon.y);
        if (!this.badge(left, top - 15, team, team, 3, clearance)) continue;
        this.badges.push({ left, top: top - 15, team });
        break;
      }
    }
  }

  badge(left, top, number, team, rx, clearance = 0) {
    const width = Math.max(18, 7 * String(number).length + 5);
    if (!this.claim(left - width / 2, top - 9, width, 18, clearance)) return false;
    this.add("rect", { x: left - width / 2, y: top - 9, width, height: 18, rx, fill: this.colours.get(team) });
    this.add("text", { x: left, y: top + 4, class: "badge" }, number);
    return true;
  }

  name(x, y, text, style, clearance = 0) {
    const [left, top] = this.view.toScreen(x, y);
    const width = [...text].reduce((sum, character) => sum + (character > "\u2e7f" ? 12 : 6.8), 0);
    const start = style === "place" ? left - width / 2 : left + 11;
    if (this.claim(start, top - 7, width, 14, clearance)) this.add("text", { x: start, y: top + 4, class: style }, text);
  }

  scaleBar() {
    const longest = 110 * this.view.scale;
    const power = 10 ** Math.floor(Math.log10(longest));
    const metres = power * [5, 2, 1].find((step) => step * power <= longest);
    const y = this.view.height - 10;
    this.claim(0, y - 20, 120, 30);
    this.add("path", { d: `M10 ${y - 5}v5h${metres / this.view.scale}v-5` });
    const [pattern, count] = metres < 1000 ? [this.data.metres, metres] : [this.data.kilometres, metres / 1000];
    this.add("text", { x: 15, y: y - 5, class: "scale-name" }, pattern.replace("{n}", count));
    this.bar.setAttribute("viewBox", this.svg.getAttribute("viewBox"));
    this.bar.replaceChildren(...this.svg.children);
  }

  /** Take a rectangle of the screen, unless it is out of view or taken. */
  claim(left, top, width, height, clearance = 0) {
    const [right, bottom] = [left + width, top + height];
    if (left < 0 || top < 0 || right > this.view.width || bottom > this.view.height) return false;
    const overlaps = ([l, t, r, b]) => Math.max(left - r, l - right, top - b, t - bottom) < clearance;
    if (this.taken.some(overlaps)) return false;
    this.taken.push([left, top, right, bottom]);
    return true;
  }

  add(tag, attributes, text = "") {
    const element = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    this.svg.append(element);
  }
}

