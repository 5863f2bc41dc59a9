"""The `elkin` protocol: the paper's Algorithms 5-10, repaired as docs/protocols.md lists.

- The end with the lower label *scans* an edge, once, as tree (T), cross (X) or dropped (D), and
  owns it. The edge is read again only after a label that the scan relied on is lost.
- Each reading of an edge is an *epoch*. An end that loses a label it has sent over the edge opens
  the next epoch with CRASH, and messages of earlier epochs are discarded. So within an epoch both
  ends' labels only grow, as in the incremental algorithm, and at most one end scans.
- A base is in M exactly while this vertex owns a cross edge into that cluster.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from spanlab.agent.protocols.base import Message, NodeConfig, Protocol, Role
from spanlab.agent.protocols.kinds import CRASH, LABEL, ROLE_CODES, SCANNED, check_message
from spanlab.agent.protocols.labels import LABEL_WORDS, Label, LabelStack, read_label

ROLES = {code: role for role, code in ROLE_CODES.items()}

EDGE_WORDS = 3 * LABEL_WORDS + 4
"""The three labels of an `_Edge`, its epoch, owner and role, and the neighbour."""


def rank(label: Label) -> tuple[int, int]:
    """The paper's order. It leaves out the ttl: the size proof needs that coin unseen."""
    return label.level, label.base


@dataclass(slots=True)
class _Scan:
    mine: bool
    role: Role | None
    """None for a dropped edge."""
    label: Label
    """The child's label on a tree edge, and otherwise that of the end which did not scan."""
    second: Label
    """The label of the other end."""


@dataclass(slots=True)
class _Edge:
    epoch: int = 0
    offered: Label | None = None
    """The last label that this end sent in this epoch."""
    scan: _Scan | None = None
    owes_crash: bool = False


class Elkin(Protocol):
    def __init__(self, config: NodeConfig) -> None:
        super().__init__(config)
        self._stack = LabelStack(config)
        """The paper's A and T."""
        self._edges: dict[int, _Edge] = {}
        self._cross: dict[int, None] = {}
        """The paper's X, by neighbour."""
        self._queues: dict[int, dict[int, None]] = {}
        """The paper's M: for each base, the dropped edges that can replace its cross edge."""
        self._offers: dict[int, Label] = {}
        """Labels that came over unscanned edges since the last settle."""
        self._due: dict[int, None] = {}
        """Neighbours that may have to be told something."""

    def link_up(self, peer: int, weight: float = 1.0) -> None:
        self.link_down(peer)
        self._edges[peer] = _Edge()
        self._due[peer] = None

    def link_down(self, peer: int) -> None:
        if peer in self._edges:
            self._unscan(peer)
            del self._edges[peer], self._due[peer]

    def receive(self, peer: int, message: Message) -> None:
        check_message(message, (LABEL, SCANNED, CRASH), peer, self._edges)
        kind, words, _ = message
        edge, t = self._edges[peer], self.config.t
        epoch = words[0]
        if not 0 <= epoch <= edge.epoch + (kind == CRASH):
            raise ValueError(f"a message of epoch {epoch} on an edge in epoch {edge.epoch}")
        if kind == CRASH:
            self._hear_crash(peer, epoch)
        elif kind == LABEL:
            label = read_label(words[1:], t)
            if self._is_current(edge, epoch) and edge.scan is None:
                self._offers[peer] = label
        else:
            if words[1] not in ROLES:
                raise ValueError(f"no edge is scanned in role {words[1]}")
            labels = read_label(words[2:5], t), read_label(words[5:], t)
            if self._is_current(edge, epoch):
                self._hear_scanned(peer, _Scan(False, ROLES[words[1]], *labels))

    def refresh(self) -> None:
        """The paper's way: act as if this vertex had crashed and come back."""
        for peer, edge in self._edges.items():
            if edge.scan or edge.offered:
                self._open_epoch(peer)
                edge.offered = edge.scan = None
                self._offers.pop(peer, None)
        self._stack = LabelStack(self.config)
        self._cross.clear()
        self._queues.clear()

    def settle(self) -> list[tuple[int, Message]]:
        before = self._stack.top
        for peer, label in self._offers.items():
            if (rank(label), peer) > (rank(self._stack.top), self.config.vertex):
                self._edges[peer].scan = self._scan(peer, label)
                self._due[peer] = None
        self._offers.clear()
        if self._stack.top != before:
            self._due.update((peer, None) for peer, edge in self._edges.items() if not edge.scan)
        due, self._due = self._due, {}
        return [(peer, message) for peer in due for message in self._news(self._edges[peer])]

    def claims(self) -> Mapping[int, Role]:
        claims = dict.fromkeys(self._cross, Role.CROSS)
        claims.update(dict.fromkeys(self._stack.parents, Role.TREE))
        return claims

    def cluster(self) -> tuple[int, int]:
        return self._stack.top.level, self._stack.top.base

    def words(self) -> int:
        queues = len(self._queues) + sum(map(len, self._queues.values()))
        return self._stack.words() + EDGE_WORDS * len(self._edges) + len(self._cross) + queues

    def _is_current(self, edge: _Edge, epoch: int) -> bool:
        return epoch == edge.epoch

    def _hear_crash(self, peer: int, epoch: int) -> None:
        edge = self._edges[peer]
        # Otherwise this end has opened that epoch too, and the two CRASH messages crossed.
        if epoch > edge.epoch:
            edge.epoch = epoch
            self._unscan(peer)

    def _hear_scanned(self, peer: int, scan: _Scan) -> None:
        edge = self._edges[peer]
        self._check_scanned(edge, scan)
        edge.scan = scan
        self._offers.pop(peer, None)

    def _check_scanned(self, edge: _Edge, scan: _Scan) -> None:
        """Epochs rule these out, so only a faulty peer can cause them."""
        if edge.scan and edge.scan.mine:
            raise ValueError("both ends claim to have scanned the edge")
        cited = scan.second if scan.role is Role.TREE else scan.label
        if edge.offered is None or cited not in self._stack.labels:
            raise ValueError("the edge was scanned for a label that this end has not offered")

    def _scan(self, peer: int, label: Label) -> _Scan:
        """The scan-loop of Algorithm 5, as amended in section 9.1."""
        own = self._stack.top
        if self._stack.has_base(label.base):
            # The cluster's tree spans this edge, so it waits in no queue. The paper queues it.
            return _Scan(True, None, label, own)
        if label.ttl:
            self._stack.adopt(label, peer)
            return _Scan(True, Role.TREE, self._stack.top, label)
        if label.base in self._queues:
            self._queues[label.base][peer] = None
            return _Scan(True, None, label, own)
        self._queues[label.base] = {}
        self._cross[peer] = None
        return _Scan(True, Role.CROSS, label, own)

    def _news(self, edge: _Edge) -> list[Message]:
        messages = []
        if edge.owes_crash:
            edge.owes_crash = False
            messages.append(Message(CRASH, (edge.epoch,)))
        scan = edge.scan
        if scan is None:
            edge.offered = self._stack.top
            messages.append(Message(LABEL, (edge.epoch, *edge.offered)))
        elif scan.mine:
            words = (edge.epoch, ROLE_CODES[scan.role], *scan.label, *scan.second)
            messages.append(Message(SCANNED, words))
        return messages

    def _open_epoch(self, peer: int) -> None:
        edge = self._edges[peer]
        edge.epoch += 1
        edge.owes_crash = True
        self._due[peer] = None

    def _forget(self, peer: int) -> _Scan | None:
        """Make the edge unscanned, and return its scan if that was this vertex's."""
        edge = self._edges[peer]
        scan, edge.scan, edge.offered = edge.scan, None, None
        self._offers.pop(peer, None)
        self._due[peer] = None
        return scan if scan and scan.mine else None

    def _unscan(self, peer: int) -> None:
        """CrashItern (Algorithm 7), for an edge that went down or brought CRASH."""
        scan = self._forget(peer)
        if scan and scan.role is Role.TREE:
            self._crash(peer, scan.label)
        elif scan:
            self._release(peer, scan)

    def _release(self, peer: int, scan: _Scan) -> None:
        """Take a cross or dropped edge out of X and M."""
        if scan.role is Role.CROSS:
            self._x_replace(peer, scan.label.base)
        elif scan.label.base in self._queues:
            self._queues[scan.label.base].pop(peer, None)

    def _x_replace(self, peer: int, base: int) -> None:
        """XReplace (Algorithm 8). The promoted edge keeps, and announces, its own label."""
        del self._cross[peer]
        queue = self._queues[base]
        if not queue:
            del self._queues[base]
            return
        heir = next(iter(queue))
        del queue[heir]
        scan = self._edges[heir].scan
        assert scan is not None, "only scanned edges are queued"
        scan.role = Role.CROSS
        self._cross[heir] = self._due[heir] = None

    def _crash(self, parent: int, lost: Label) -> None:
        """Crash (Algorithm 9): give up `lost` and the labels above it, and what rests on them."""
        self._update_label(parent)
        for peer, edge in self._edges.items():
            if self._rests_on(edge, lost):
                self._open_epoch(peer)
                scan = self._forget(peer)
                if scan and scan.role is not Role.TREE:
                    # In place of lines 8-15, which leave M at odds with X in both directions.
                    self._release(peer, scan)

    def _update_label(self, parent: int) -> None:
        """Update_Label (Algorithm 10). A label carries its ttl, so that comes back with it."""
        self._stack.cut(parent, 0)

    def _rests_on(self, edge: _Edge, lost: Label) -> bool:
        scan = edge.scan
        if scan is None:
            # Not in the paper: the other end may be scanning the edge for a lost label right now.
            return edge.offered is not None
        if scan.role is Role.TREE:
            return rank(scan.label) > rank(lost)  # Condition I
        if not scan.mine:
            return rank(scan.label) >= rank(lost)  # Condition II
        return rank(scan.second) >= rank(self._stack.top)  # Condition III
