"""Grafana dashboards, Prometheus configuration and the live page."""
