"""Grafana dashboards, Prometheus configuration and the live page."""

from pathlib import Path

GRAFANA = Path(__file__).parent / "grafana"
"""The compose file, the provisioning files and the dashboards' JSON."""
DISSECTOR = Path(__file__).parent / "wireshark" / "spanlab.lua"
