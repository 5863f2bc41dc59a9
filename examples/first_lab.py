"""Fail the backbone of a small network, and ping across what is left."""

import spanlab

with spanlab.Lab("complete:6") as lab:
    phase = lab.down(random=3, among="tree")
    print(f"valid again after {phase['valid_after']:.1f} ms:", lab.spanner().edges)
    print(lab.run("0", f"ping -c 1 {lab.address('5')}").stdout)
