"""Where spanlab's servers listen, unless the user names another address."""

LOOPBACK = "127.0.0.1"
