"""Routes, flow tables and the OpenFlow app around them."""
