"""What runs on each host: protocols, wire format, link sessions and the daemon."""
