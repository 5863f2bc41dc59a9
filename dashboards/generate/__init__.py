"""Builds the Grafana dashboards' JSON and the tables of docs/metrics.md.

In a checkout, `python -m spanlab.dashboards.generate` rewrites both. It needs
grafana-foundation-sdk, a development dependency. Running spanlab does not.
"""

import warnings

# The SDK prefers its second dashboard schema. The first is the one that older Grafanas read too.
warnings.filterwarnings("ignore", "Prefer using dashboardv2", DeprecationWarning)
