"""Pings an address every millisecond until a line arrives on standard input, or for a minute.

Prints the longest gap between two replies, in ms. The system's ping slows to 10 ms in an outage.
"""

import select
import socket
import struct
import sys
import time

INTERVAL = 0.001
LONGEST_RUN = 60.0
ECHO_REPLY, ECHO_REQUEST, ICMP_TYPE_OFFSET = 0, 8, 20


def main(address: str) -> None:
    icmp = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_ICMP)
    request = struct.pack("!BBHI", ECHO_REQUEST, 0, 0xFFFF - (ECHO_REQUEST << 8), 0)
    started = due = time.monotonic()
    last_reply, longest, replies = started, 0.0, 0
    while (now := time.monotonic()) < started + LONGEST_RUN:
        if now >= due:
            icmp.sendto(request, (address, 0))
            due = max(due + INTERVAL, now)
        ready = select.select([icmp, sys.stdin], [], [], max(due - now, 0))[0]
        if sys.stdin in ready:
            break
        if ready and icmp.recv(100)[ICMP_TYPE_OFFSET] == ECHO_REPLY:
            now, replies = time.monotonic(), replies + 1
            longest, last_reply = max(longest, now - last_reply), now
            if replies == 50:  # ARP and the switches' caches are warm
                longest = 0.0
                print("ready", flush=True)
    print(max(longest, time.monotonic() - last_reply) * 1000)


if __name__ == "__main__":
    main(sys.argv[1])
