"""The dashboards as the text of their files."""

import json

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.cog.encoder import JSONEncoder

from spanlab.dashboards.generate.failures import failures
from spanlab.dashboards.generate.nodes import nodes
from spanlab.dashboards.generate.overview import overview


def as_json(dashboard: Dashboard) -> str:
    model = json.loads(JSONEncoder().encode(dashboard.build()))
    # Provisioning wants the id empty: the uid is what stays the same.
    return json.dumps({**model, "id": None}, indent=2, sort_keys=True) + "\n"


def dashboard_files() -> dict[str, str]:
    return {f"{build.__name__}.json": as_json(build()) for build in (overview, nodes, failures)}
