"""GraphML. networkx's reader would expand entities, and it fails on a value of the wrong type."""

from xml.etree.ElementTree import Element

from spanlab.topologies.builder import GraphBuilder, Position, as_position, position_in
from spanlab.topologies.formats.documents import line_of, parse_xml, required


def read(text: str, builder: GraphBuilder) -> None:
    root = parse_xml(text, builder, "graphml")
    if len(graphs := root.findall("graph")) != 1:
        raise builder.error(f"a GraphML file must hold one <graph>, not {len(graphs)}")
    if (hyperedge := root.find(".//hyperedge")) is not None:
        raise builder.error("a hyperedge is no link between two vertices", line_of(hyperedge))
    keys = _Keys(root, builder)
    linked: set[str] = set()
    for edge in root.iter("edge"):
        ends = required(edge, "source", builder), required(edge, "target", builder)
        builder.add_link(*ends, keys.values(edge), line_of(edge))
        linked.update(ends)
    for node in root.iter("node"):
        key = required(node, "id", builder)
        if node.find("graph") is not None and key not in linked:
            continue  # a box drawn round other nodes
        values = keys.values(node)
        drawn_label = (node.findtext("data//NodeLabel") or "").strip()
        label = values.get("label") or values.get("Label") or values.get("name") or drawn_label
        builder.add_vertex(key, label, position_in(values) or _drawn_at(node), line_of(node))


class _Keys:
    """The names and default values that <key> elements give to <data>."""

    def __init__(self, root: Element, builder: GraphBuilder) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        for key in root.findall("key"):
            identifier = required(key, "id", builder)
            name = self._names[identifier] = key.get("attr.name", identifier)
            for tag, defaults in self._defaults.items():
                if key.get("for", "all") in (tag, "all") and (default := key.findtext("default")):
                    defaults[name] = default

    def values(self, element: Element) -> dict[str, str]:
        given = ((data.get("key", ""), data.text or "") for data in element.findall("data"))
        named = {self._names.get(key, key): text for key, text in given if text.strip()}
        return self._defaults[element.tag] | named


def _drawn_at(node: Element) -> Position | None:
    """yEd's coordinates."""
    box = node.find("data//Geometry")
    return None if box is None else as_position(box.get("x"), box.get("y"), y_down=True)
