"""A Ryu app that runs beside spanlab's, and drops TCP port 23 in the table left for users.

spanlab run complete:6 --controller ryu --controller-app examples/firewall_app.py
"""

from typing import Any

from ryu.base.app_manager import RyuApp
from ryu.controller.handler import CONFIG_DISPATCHER, set_ev_cls
from ryu.controller.ofp_event import EventOFPSwitchFeatures

USER_TABLE = 1


class Firewall(RyuApp):
    @set_ev_cls(EventOFPSwitchFeatures, CONFIG_DISPATCHER)
    def block_telnet(self, event: Any) -> None:
        switch = event.msg.datapath
        parser = switch.ofproto_parser
        telnet = parser.OFPMatch(eth_type=0x0800, ip_proto=6, tcp_dst=23)
        switch.send_msg(parser.OFPFlowMod(switch, table_id=USER_TABLE, priority=100, match=telnet))
