"""Gives any `mn` topology spanlab's agents and controller.

sudo .venv/bin/mn --custom examples/mn_custom.py --controller none --topo torus,3,3
"""

import mininet.net

import spanlab


class Mininet(mininet.net.Mininet):
    """`mn` builds its network from the class of this name."""

    def start(self) -> None:
        super().start()
        spanlab.adopt(self, t=2)
