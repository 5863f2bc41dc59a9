"""One small network in every format, with the oddities of each, and ways to compare graphs."""

import json

NAMES = {"a", "b", "c", "lone"}
LINKS = {("a", "b"): 1.5, ("b", "c"): 2.0}

SAMPLES = {
    "edgelist": "# From To weight\na b 4\nb a 1.5\nb c 2\nlone lone 1\n",
    "gml": """Creator "a tool"
graph [ directed 1  # no multigraph flag, though an edge repeats
  node [ id 0 label "a" Longitude 8.5 Latitude 47.4 ]
  node [ id 1 label "&#98;" graphics [ x 1.0 y 2.0 ] ]
  edge [ source 0 target 1 weight 4 ] edge [ source 1 target 0 weight 1.5 ]
  edge [ source 1 target 7 weight 2 note "two
lines ]" ] edge [ source 9 target 9 ]
  node [ id 7 label "c" ] node [ id 9 label "lone" ]
]
""",
    "graphml": """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="urn:y">
  <key id="k0" for="edge" attr.name="weight" attr.type="int"><default>2</default></key>
  <key id="k1" for="node" attr.name="label"/>
  <key id="k2" for="node" attr.name="x"/><key id="k3" for="node" attr.name="y"/>
  <graph edgedefault="directed">
    <node id="n0"><data key="k1">a</data><data key="k2">8.5</data><data key="k3">47.4</data></node>
    <node id="n1"><data key="k9"><y:Shape><y:NodeLabel>b</y:NodeLabel></y:Shape></data></node>
    <node id="box"><graph><node id="c"/><node id="lone"/></graph></node>
    <edge source="n0" target="n1"><data key="k0">1.5</data></edge>
    <edge source="n1" target="n0"/><edge source="n1" target="c"/><edge source="c" target="c"/>
  </graph>
</graphml>
""",
    "dot": """/* a lab */ strict graph "my lab" {
  rankdir=LR; node [shape=box]
  a [pos="8.5,47.4!", label=<<b>A</b>>]
  "a":"swp1" -- b:swp2:n [weight=1.5]
  subgraph cluster_0 { edge [weight=2]; b -- { a c } }  // two links
  "lo" + "ne"; c:p1 -- c:p2
}
""",
    "sndlib": """?SNDlib native format; type: network; version: 1.0
NODES (
  a ( 8.5 47.4 )
  b ( 1 2 )
  c
  lone ( 0 0 )
)
LINKS (
  L1 ( a b ) 0.00 0.00 1.5 0.00 ( 30.00 88.00 )
  L2 ( b c ) 0.00 0.00 2 0.00 (
     30.00 88.00
  )
)
DEMANDS (
  D1 ( a lone ) 1 384.00 UNLIMITED
)
ADMISSIBLE_PATHS ( )
""",
    "sndlib-xml": """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
 <nodes><node id="a"><coordinates><x>8.5</x><y>47.4</y></coordinates></node>
  <node id="b"/><node id="c"/><node id="lone"/></nodes>
 <links><link id="L1"><source>a</source><target>b</target><routingCost>1.5</routingCost></link>
  <link id="L2"><source>b</source><target>c</target><routingCost>2</routingCost></link></links>
</networkStructure>
<demands><demand id="D"><source>a</source><target>lone</target></demand></demands></network>
""",
    "brite": """Topology: ( 4 Nodes, 2 Edges )
Model (1 - RTWaxman): 4 1000 100 1 2

Nodes: ( 4 )
a\t8.5\t47.4\t1\t1\t-1\tRT_NODE
b\t1\t2\t2\t2\t-1\tRT_NODE
c\t3\t4\t1\t1\t-1\tRT_NODE
lone\t5\t6\t0\t0\t-1\tRT_NODE

Edges: ( 2 )
0\ta\tb\t1.5\t0.1\t10\t-1\t-1\tE_RT\tU
1\tb\tc\t2\t0.1\t10\t-1\t-1\tE_RT\tU
""",
    "json": json.dumps(
        {
            "nodes": [
                {"id": 5, "name": "a", "pos": [8.5, 47.4]},
                {"id": "b"},
                {"id": "c"},
                {"id": "lone"},
            ],
            "links": [
                {"source": 5, "target": "b", "weight": 1.5},
                {"source": "c", "target": "b", "weight": "2"},
            ],
        },
        indent=1,
    ),
    "miniedit": json.dumps(
        {
            "application": {},
            "controllers": [{"opts": {"hostname": "c0"}}],
            "hosts": [{"number": "1", "opts": {"hostname": "a"}, "x": "8.5", "y": "-47.4"}],
            "links": [
                {"src": "a", "dest": "b", "opts": {"delay": "1.5ms"}},
                {"src": "c", "dest": "b", "opts": {"delay": "2ms"}},
            ],
            "switches": [{"opts": {"hostname": name}} for name in ("b", "c", "lone")],
        },
        indent=1,
    ),
    "clab": """name: lab
topology:
  nodes:
    a: {labels: {graph-posX: "8.5", graph-posY: "-47.4"}}
    b: &router {kind: linux}
    c: *router
    lone:
  links:
    - endpoints: ["a:eth1", "b:eth1"]
      vars: {weight: 1.5}
    - {type: veth, endpoints: [{node: b, interface: e2}, {node: c}], labels: {weight: 2}}
    - endpoints: ["lone:eth1", "host:lone-eth1"]
    - {type: dummy, endpoint: {node: a, interface: d0}}
""",
}
WEIGHT_NAMES = {"sndlib": "routing_cost", "sndlib-xml": "routing_cost", "brite": "length"}
WEIGHT_NAMES |= {"miniedit": "delay"}

MATRIX = """%%MatrixMarket matrix coordinate real symmetric
% vertex 4 is isolated
4 4 4
2 1 1.5
3 2 2
3 3 7
4 1 0
"""


def weight_name(sample):
    return WEIGHT_NAMES.get(sample, "weight")


def named_links(topology):
    """Each link as a sorted pair of names, with its weight or None."""
    names, weights = topology.nodes, topology.weights or {}
    return {tuple(sorted((names[u], names[v]))): weights.get((u, v)) for u, v in topology.links}


def save(folder, content, name="network"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
