"""Say what this machine lacks to run a lab (a network on Mininet), and the command that fixes it.

Exits 2 if a lab cannot run. The simulator needs none of this.
"""

import argparse

EXAMPLE = "spanlab doctor"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> int:
    from spanlab.testbed.machine.requirements import extras, requirements

    for need in requirements():
        if not need.present:
            print(f"MISSING   {need.subject}\n          {need.cure}")
            return 2
        print(f"ok        {need.subject}")
    for extra in extras():
        absent = f"optional  {extra.subject}: not available\n          {extra.cure}"
        print(f"ok        {extra.subject}" if extra.present else absent)
    return 0
