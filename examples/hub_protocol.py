"""A protocol of your own: a 3-spanner without coins, for any t from 2 up.

    spanlab run complete:16 --backend sim --protocol examples.hub_protocol:Hubs

Each vertex joins its highest-numbered neighbour, or itself, as its hub, and tells its neighbours.
For the links that it answers for, those to higher numbers, it keeps one link for each foreign hub.
Any link then has a detour of at most three hops: the kept link, on to the hub, and out again.
"""

from spanlab import Message, NodeConfig, Protocol, Role

MY_HUB = 128  # kinds from 128 up are yours


class Hubs(Protocol):
    def __init__(self, config: NodeConfig) -> None:
        super().__init__(config)
        self.hub = config.vertex
        self.told: dict[int, int | None] = {}  # by neighbour: the hub that we last announced
        self.heard: dict[int, int] = {}  # by neighbour: the hub that it last announced

    def link_up(self, peer: int, weight: float = 1.0) -> None:
        self.link_down(peer)  # the other end has forgotten the link too
        self.told[peer] = None

    def link_down(self, peer: int) -> None:
        self.told.pop(peer, None)
        self.heard.pop(peer, None)

    def receive(self, peer: int, message: Message) -> None:
        if message.kind != MY_HUB or len(message.words) != 1:
            raise ValueError("not a hub announcement")
        self.heard[peer] = message.words[0]

    def settle(self) -> list[tuple[int, Message]]:
        self.hub = max([self.config.vertex, *self.told])
        behind = [peer for peer, hub in self.told.items() if hub != self.hub]
        self.told.update(dict.fromkeys(behind, self.hub))
        return [(peer, Message(MY_HUB, (self.hub,))) for peer in behind]

    def claims(self) -> dict[int, Role]:
        me = self.config.vertex
        ways = {hub: peer for peer, hub in self.heard.items() if peer > me and hub != self.hub}
        claims = dict.fromkeys(ways.values(), Role.CROSS)
        if self.hub != me:
            claims[self.hub] = Role.TREE
        return claims

    def cluster(self) -> tuple[int, int]:
        return int(self.hub != self.config.vertex), self.hub

    def words(self) -> int:
        return 1 + 2 * len(self.told) + 2 * len(self.heard)
