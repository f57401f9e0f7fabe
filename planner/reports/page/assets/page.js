/** Ties the map to the bars: a click on either selects a team in both. */
class PlanMap extends Chart {
  constructor() {
    const bars = new Map([...document.querySelectorAll("#days li[data-team]")].map((bar) => [+bar.dataset.team, bar]));
    super(new Map([...bars].map(([team, bar]) => [team, bar.style.getPropertyValue("--team")])));
    this.bars = bars;
    this.routes = [...byId("routes").children];
    this.listen();
    this.draw();
  }

  listen() {
    byId("colour-by")?.addEventListener("change", ({ target }) => {
      target.closest(".map-card").classList.toggle("dated", target.value === "due");
    });
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.pick());
    for (const link of document.querySelectorAll("[data-pylon]")) {
      link.addEventListener("click", () => this.locate(+link.dataset.pylon));
    }
    for (const [team, bar] of this.bars) {
      bar.querySelector("button").addEventListener("click", () => {
        this.show(team === this.picked.team ? undefined : team);
        byId("map").scrollIntoView({ block: "nearest" });
      });
    }
  }

  show(team) {
    this.pick(team);
    this.view.fit(this.data.teamFrames[team] ?? this.data.frame);
  }

  locate(index) {
    const pylon = this.data.pylons.find((each) => each.index === index);
    const reach = pylon.team ? 700 : 5000; // metres: a span, or as far as a road may be from a pylon left out
    this.pick(pylon.team, pylon);
    this.view.fit([pylon.x - reach, pylon.y - reach, 2 * reach, 2 * reach]);
  }

  click(event) {
    const { numbered, pylon } = this.hit(event);
    if (numbered) this.show(numbered);
    else if (pylon) this.pick(pylon.team, pylon);
    else this.pick(this.routeNear(event));
  }

  /** Routes are thin, so look in widening rings around the click. */
  routeNear({ clientX, clientY }) {
    for (let radius = 0; radius < Chart.REACH; radius += 1.5) {
      for (let turn = 0; turn < (radius ? 8 : 1); turn++) {
        const angle = (turn * Math.PI) / 4;
        const hit = document.elementFromPoint(clientX + radius * Math.cos(angle), clientY + radius * Math.sin(angle));
        const route = hit?.closest("#routes > g");
        if (route) return +route.dataset.team;
      }
    }
  }

  pick(team, pylon) {
    this.picked = { team, pylon };
    byId("routes").classList.toggle("picking", Boolean(team));
    for (const [number, bar] of this.bars) {
      bar.classList.toggle("picked", number === team);
      bar.querySelector("button").setAttribute("aria-pressed", number === team);
    }
    const onTop = this.routes.filter((route) => route.classList.toggle("picked", +route.dataset.team === team));
    byId("routes").append(...this.routes, ...onTop);
    if (team) this.revealBar(this.bars.get(team));
    this.describe();
    this.view.changed();
  }

  revealBar(bar) {
    const list = bar.parentElement;
    list.scrollTop = Math.min(Math.max(list.scrollTop, bar.offsetTop + bar.offsetHeight - list.clientHeight), bar.offsetTop);
  }

  describe() {
    const { team, pylon } = this.picked;
    const [name, note, link] = byId("picked").children;
    const ofBar = (selector) => this.bars.get(team)?.querySelector(selector).textContent;
    byId("picked").hidden = !team && !pylon;
    name.textContent = pylon?.label ?? ofBar("b");
    note.textContent = pylon?.note ?? `${ofBar(".count")} · ${ofBar(".length")}`;
    Object.assign(link, { hidden: !team, href: `#team-${team}` });
  }
}

function preparePrinting() {
  const choose = (id) => {
    document.body.classList.toggle("one-sheet", Boolean(id));
    for (const sheet of document.querySelectorAll(".sheet")) sheet.classList.toggle("chosen", sheet.id === id);
  };
  for (const button of document.querySelectorAll("[data-print]")) {
    button.addEventListener("click", () => {
      choose(button.dataset.print);
      print();
    });
  }
  addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((folded) => (folded.open = true)));
  addEventListener("afterprint", () => choose(""));
}

document.documentElement.classList.add("has-script");
preparePrinting();
if (byId("map")) new PlanMap();
