// Draws a NetworkState with Cytoscape.js: whole if it is small, else the part that changed.

const MOST_DRAWN_LINKS = 4000;
const EXCERPT_VERTICES = 64;
const MOST_ANIMATED_VERTICES = matchMedia("(prefers-reduced-motion)").matches ? 0 : 40;
const MOST_LABELS = 100;
const LONGEST_LABEL = 16;

/** Zooming in pulls crowded vertices apart: marks and text grow only to their size in a small graph. */
function graphStyle(colours, vertexCount, zoom) {
  const inView = vertexCount / zoom ** 2;
  const scale = Math.max(0.35, Math.min(1, Math.sqrt(20 / inView))) / zoom;
  const animated = vertexCount <= MOST_ANIMATED_VERTICES;
  const fade = (properties) => (animated
    ? { "transition-property": properties, "transition-duration": "250ms" }
    : {});
  const line = (colour, width, layer) => ({ "line-color": colour, width: width * scale, "z-index": layer });
  const glow = (colour, opacity) => ({ "underlay-color": colour, "underlay-opacity": opacity });
  const rules = {
    node: {
      width: 22 * scale,
      height: 22 * scale,
      "background-color": "data(colour)",
      "border-color": colours.tree,
      "border-width": 1.2 * scale,
      label: inView <= MOST_LABELS ? "data(label)" : "",
      color: colours.tree,
      "font-family": "system-ui, sans-serif",
      "font-size": Math.max(10 / zoom, 13 * scale),
      "text-valign": "data(side)",
      "text-margin-y": (node) => (node.data("side") === "top" ? -3 : 3) / zoom,
      "text-outline-color": "#fff",
      "text-outline-width": 2 / zoom,
      "overlay-opacity": 0,
      "underlay-shape": "ellipse",
      "underlay-padding": 7 * scale,
      ...glow(colours.joined, 0),
      ...fade("underlay-opacity"),
    },
    "node.centre": { width: 30 * scale, height: 30 * scale, "border-width": 3.5 * scale },
    "node.spoke": glow(colours.joined, 0.4),
    "node.stopped": {
      "background-color": "#fff",
      "border-color": colours.dead,
      "border-style": "dashed",
      "border-width": 2.5 * scale,
      color: colours.dead,
    },
    edge: {
      "curve-style": "straight",
      "overlay-opacity": 0,
      "underlay-padding": 4.5 * scale,
      ...glow(colours.joined, 0),
      ...fade("underlay-opacity"),
    },
    "edge.dropped": line(colours.dropped, 1, 1),
    "edge.cross": { ...line(colours.cross, 1.6, 2), "line-opacity": 0.6 },
    "edge.kept": line(colours.kept, 2, 2),
    "edge.tree": line(colours.tree, 3.2, 3),
    "edge.dead": { ...line(colours.dead, 1.4, 4), "line-style": "dashed", "line-opacity": 0.7 },
    "edge.joined": { ...glow(colours.joined, 0.45), "line-opacity": 1 },
    "edge.died": {
      ...glow(colours.dead, 0.2),
      width: Math.max(3.2 * scale, 2.2 / zoom),
      "line-opacity": 1,
    },
    ".concealed": { display: "none" },
    ".dimmed": { opacity: 0.15 },
  };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}

class GraphView {
  /** `onPick` gets { vertex }, { link } or null. */
  constructor(container, run, onPick) {
    this.container = container;
    this.run = run;
    this.clusterColours = new Map();
    this.cy = cytoscape({
      container,
      autounselectify: true,
      boxSelectionEnabled: false,
      minZoom: 1,
      maxZoom: 8,
    });
    this.cy.on("tap", ({ target }) => onPick(target === this.cy ? null : target.data("pick")));
    this.cy.on("zoom", () => {
      clearTimeout(this.restyling);
      this.restyling = setTimeout(() => this.restyle(this.cy.nodes().length), 120);
    });
    // Cytoscape sees the wheel first, and would keep the page from scrolling.
    container.parentElement.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) event.stopPropagation();
    }, { capture: true });
    new ResizeObserver(() => this.fit()).observe(container);
  }

  /** `changes` is highlighted. Returns the number of vertices drawn. */
  show(state, changes, { showDropped, byCluster }) {
    const whole = this.run.positions !== null && state.links.size <= MOST_DRAWN_LINKS;
    const changed = [...changes.died, ...changes.joined, ...changes.other];
    const vertices = whole ? new Set(this.run.nodes.keys()) : state.excerpt(changed, EXCERPT_VERTICES);
    const links = new Set([...state.links.keys(), ...(this.run.links ?? changed)].filter(
      (key) => state.ends(key).every((vertex) => vertices.has(vertex)),
    ));
    const arrangement = whole ? "whole" : [...vertices].join();
    const rearranged = arrangement !== this.arrangement;
    this.arrangement = arrangement;
    if (rearranged) this.addVertices(vertices);
    this.cy.batch(() => {
      this.drawLinks(links, state, changes, showDropped);
      this.drawVertices(state, changes);
    });
    const before = String(this.places);
    if (whole) this.places = byCluster && state.vertices.size ? clusterPlaces(state) : this.run.positions;
    else if (rearranged) this.places = this.springPlaces();
    if (rearranged) this.fit();
    else if (String(this.places) !== before) this.place(vertices.size <= MOST_ANIMATED_VERTICES);
    return vertices.size;
  }

  restyle(vertexCount) {
    this.cy.style(graphStyle(this.run.colours, vertexCount, this.cy.zoom()));
  }

  addVertices(vertices) {
    this.cy.elements().remove();
    this.restyle(vertices.size);
    this.cy.add([...vertices].map((vertex) => {
      const letters = [...this.run.nodes[vertex]];
      const label = letters.length > LONGEST_LABEL
        ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}…`
        : letters.join("");
      return { data: { id: `v${vertex}`, pick: { vertex }, label, colour: "#fff", side: "bottom" } };
    }));
  }

  drawLinks(links, state, changes, showDropped) {
    this.cy.edges().filter((edge) => !links.has(edge.data("pick").link)).remove();
    this.cy.add([...links].filter((link) => !this.cy.hasElementWithId(`e${link}`)).map((link) => {
      const [u, v] = state.ends(link);
      return { data: { id: `e${link}`, source: `v${u}`, target: `v${v}`, pick: { link } } };
    }));
    for (const edge of this.cy.edges()) {
      const { link } = edge.data("pick");
      const role = state.role(link);
      setClasses(edge, {
        [ROLE_NAMES[role]]: true,
        died: changes.died.has(link),
        joined: changes.joined.has(link),
        concealed: role === DROPPED && !showDropped,
        dimmed: edge.hasClass("dimmed"),
      });
    }
  }

  drawVertices(state, changes) {
    const centres = state.centres();
    for (const node of this.cy.nodes()) {
      const { vertex } = node.data("pick");
      const stopped = state.stopped.has(vertex);
      const colour = centres.has(vertex) ? this.clusterColour(centres.get(vertex)) : "#fff";
      if (node.data("colour") !== colour) node.data("colour", colour);
      setClasses(node, {
        stopped,
        centre: centres.get(vertex) === vertex,
        spoke: changes.spoke.has(vertex),
        dimmed: node.hasClass("dimmed"),
      });
    }
  }

  /** A cluster keeps its colour for as long as the page is open. */
  clusterColour(base) {
    if (!this.clusterColours.has(base)) {
      const rank = this.clusterColours.size;
      const goldenAngleHue = Math.round(rank * 137.508) % 360;
      this.clusterColours.set(base, this.run.colours.clusters[rank] ?? `hsl(${goldenAngleHue}, 55%, 62%)`);
    }
    return this.clusterColours.get(base);
  }

  /** Dim all but these vertices and links; with none, dim nothing. */
  focus(vertices = [], links = []) {
    const ids = new Set([...vertices.map((vertex) => `v${vertex}`), ...links.map((link) => `e${link}`)]);
    this.cy.batch(() => {
      for (const each of this.cy.elements()) each.toggleClass("dimmed", ids.size > 0 && !ids.has(each.id()));
    });
  }

  springPlaces() {
    this.cy.layout({ name: "circle", fit: false, radius: 300 }).run();
    this.cy.layout({ name: "cose", animate: false, fit: false, numIter: 400, nodeRepulsion: () => 20000 }).run();
    const places = [];
    for (const node of this.cy.nodes()) places[node.data("pick").vertex] = [node.position("x"), node.position("y")];
    return places;
  }

  fit() {
    if (!this.places) return;
    this.cy.resize();
    this.place(false);
    this.cy.viewport({ zoom: 1, pan: { x: this.cy.width() / 2, y: this.cy.height() / 2 } });
  }

  /** Spread the vertices over the view at zoom 1, so that marks and text keep their size. */
  place(animated) {
    const nodes = this.cy.nodes();
    const placeOf = (node) => this.places[node.data("pick").vertex];
    const [x, y] = [this.container.clientWidth - 96, this.container.clientHeight - 76].map((room, axis) => {
      const values = nodes.map((node) => placeOf(node)[axis]);
      const [low, high] = [Math.min(...values), Math.max(...values)];
      return { middle: (low + high) / 2, scale: Math.max(room, 1) / (high - low || 1e-9) };
    });
    const mostDistortion = 1.35;
    x.scale = Math.min(x.scale, y.scale * mostDistortion);
    y.scale = Math.min(y.scale, x.scale * mostDistortion);
    this.cy.batch(() => nodes.forEach((node) => {
      const [across, up] = placeOf(node);
      const position = { x: (across - x.middle) * x.scale, y: (y.middle - up) * y.scale };
      node.stop(true);
      if (animated) node.animate({ position }, { duration: 450, easing: "ease-in-out" });
      else node.position(position);
      node.data("side", up > y.middle ? "top" : "bottom");
    }));
  }
}

/** Clusters take turns around a ring, each centre just outside, clear of the cross links. */
function clusterPlaces(state) {
  const centres = state.centres();
  const clusters = new Map();
  for (let vertex = 0; vertex < state.size; vertex += 1) {
    const base = centres.get(vertex) ?? vertex;
    clusters.set(base, [...clusters.get(base) ?? [], vertex]);
  }
  const sectors = [...clusters].sort(([a], [b]) => a - b).map(([base, members]) => {
    const centre = members.length > 1 ? base : null;
    return { centre, ring: members.filter((vertex) => vertex !== centre) };
  });
  const gap = sectors.length > 1 ? 0.5 : 0;
  const slots = sectors.reduce((sum, { ring }) => sum + ring.length + gap, 0);
  const places = [];
  const put = (vertex, slot, radius) => {
    const angle = (2 * Math.PI * slot) / slots;
    places[vertex] = [radius * Math.sin(angle), radius * Math.cos(angle)];
  };
  let slot = 0;
  for (const { centre, ring } of sectors) {
    ring.forEach((vertex, at) => put(vertex, slot + at, 1));
    // Spokes to a wide arc would cross the ring anyway, so its centre goes inside.
    const share = ring.length / slots;
    if (centre !== null) put(centre, slot + (ring.length - 1) / 2, share > 0.3 ? 0.7 * (1 - share) : 1.36);
    slot += ring.length + gap;
  }
  return places;
}

/** Restyling is what costs, so leave an element alone unless its classes differ. */
function setClasses(drawn, wanted) {
  const classes = Object.keys(wanted).filter((name) => wanted[name]);
  if (classes.join() !== drawn.classes().join()) drawn.classes(classes);
}
