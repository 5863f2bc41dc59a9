// The state of links and vertices after any phase, replayed from each phase's changes.
// A link's key is `u * n + v` with u < v. A link that is absent from a state is dropped.

const ROLE_NAMES = ["dropped", "tree", "cross", "kept", "dead"];
const [DROPPED, TREE, CROSS, KEPT, DEAD] = ROLE_NAMES.keys();

const inSpanner = (role) => role === TREE || role === CROSS || role === KEPT;

class NetworkState {
  constructor(size) {
    this.size = size;
    this.links = new Map();
    this.vertices = new Map();
    this.stopped = new Set();
  }

  /** The state after the first `count` phases. */
  static after(run, count) {
    const state = new NetworkState(run.nodes.length);
    for (const phase of run.phases.slice(0, count)) state.apply(phase.frame);
    return state;
  }

  copy() {
    const copy = new NetworkState(this.size);
    copy.links = new Map(this.links);
    copy.vertices = new Map(this.vertices);
    copy.stopped = this.stopped;
    return copy;
  }

  apply({ links, vertices, stopped }) {
    for (let at = 0; at < links.length; at += 2) {
      if (links[at + 1] === DROPPED) this.links.delete(links[at]);
      else this.links.set(links[at], links[at + 1]);
    }
    for (const [vertex, base, level, degree, words, messages] of vertices) {
      this.vertices.set(vertex, { base, level, degree, words, messages });
    }
    this.stopped = new Set(stopped);
    return this;
  }

  role(key) {
    return this.links.get(key) ?? DROPPED;
  }

  ends(key) {
    return [Math.floor(key / this.size), key % this.size];
  }

  key(u, v) {
    return Math.min(u, v) * this.size + Math.max(u, v);
  }

  count(role) {
    let count = 0;
    for (const each of this.links.values()) count += each === role;
    return count;
  }

  /**
   * The centre of each vertex's cluster, for clusters of two or more. A centre that has also joined
   * another cluster belongs to both, and is shown with its own.
   */
  centres() {
    const centres = new Map();
    for (const [vertex, { base }] of this.vertices) {
      if (base === vertex || this.stopped.has(vertex)) continue;
      centres.set(base, base);
      if (!centres.has(vertex)) centres.set(vertex, base);
    }
    return centres;
  }

  /** A vertex's neighbours in the spanner. */
  neighbours(vertex) {
    if (!this.adjacent) {
      this.adjacent = Array.from({ length: this.size }, () => []);
      for (const [key, role] of this.links) {
        if (!inSpanner(role)) continue;
        const [u, v] = this.ends(key);
        this.adjacent[u].push(v);
        this.adjacent[v].push(u);
      }
    }
    return this.adjacent[vertex];
  }

  /** The vertices of a path with the fewest hops in the spanner, or null if there is none. */
  path(from, to) {
    const towardsTarget = new Map([[to, null]]);
    for (const vertex of towardsTarget.keys()) { // a Map's iterator sees what is added meanwhile
      if (vertex === from) {
        const path = [];
        for (let at = from; at !== null; at = towardsTarget.get(at)) path.push(at);
        return path;
      }
      for (const next of this.neighbours(vertex)) {
        if (!towardsTarget.has(next)) towardsTarget.set(next, vertex);
      }
    }
    return null;
  }

  /** What differs from `before`: links that died, joined or left, and vertices that spoke. */
  changesSince(before) {
    const changes = { died: new Set(), joined: new Set(), other: new Set(), spoke: new Set() };
    for (const [key, role] of this.links) {
      const was = before.role(key);
      if (role === was) continue;
      if (role === DEAD) changes.died.add(key);
      else changes[inSpanner(was) ? "other" : "joined"].add(key);
    }
    for (const key of before.links.keys()) {
      if (!this.links.has(key)) changes.other.add(key);
    }
    for (const [vertex, { messages }] of this.vertices) {
      if (messages !== before.vertices.get(vertex)?.messages) changes.spoke.add(vertex);
    }
    return changes;
  }

  /** At most `limit` vertices that tell a phase's story: changed links, detours, neighbours. */
  excerpt(changedLinks, limit) {
    const chosen = new Set();
    for (const key of changedLinks) {
      if (chosen.size > limit / 2) break;
      const ends = this.ends(key);
      for (const vertex of this.path(...ends)?.slice(0, limit / 4) ?? []) chosen.add(vertex);
      for (const vertex of ends) chosen.add(vertex);
    }
    if (!chosen.size) chosen.add(0);
    const share = Math.max(3, Math.floor(limit / chosen.size / 4));
    for (const vertex of chosen) {
      for (const next of this.neighbours(vertex).slice(0, share)) {
        if (chosen.size < limit) chosen.add(next);
      }
    }
    return chosen;
  }
}
