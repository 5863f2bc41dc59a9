"""Which protocol to run and with what coins, as plain data that can go to another process."""

import inspect
import os
import sys
from dataclasses import dataclass, field
from importlib import import_module, invalidate_caches
from random import Random
from types import ModuleType

from spanlab.agent.protocols.base import NodeConfig, Protocol
from spanlab.agent.protocols.fresh_coins import CrossLimited
from spanlab.agent.protocols.weighted import Weighted

BUILT_IN = {
    "lean": "spanlab.agent.protocols.lean:Lean",
    "elkin": "spanlab.agent.protocols.elkin:Elkin",
}


@dataclass(frozen=True)
class ProtocolSpec:
    name: str
    """A key of `BUILT_IN`, or module:Class."""
    t: int
    p: float
    seed: int
    epsilon: float | None = None
    """The width of a weight class, or None to ignore weights."""
    cross_limit: int | None = None
    """A vertex with more cross edges than this in one weight class tosses fresh coins."""
    directory: str = field(default_factory=os.getcwd, compare=False, repr=False)
    """Also searched for the module. Kept here because an agent may be started elsewhere."""

    def load(self) -> type[Protocol]:
        """Import the class, or raise ValueError with one line that says what is wrong."""
        module_name, _, class_name = BUILT_IN.get(self.name, self.name).partition(":")
        if module_name.endswith(".py") or not all(
            part.isidentifier() for part in (*module_name.split("."), class_name)
        ):
            raise ValueError(
                f"no protocol {self.name!r}: choose {', '.join(BUILT_IN)} or module:Class"
                " (folder.file:Class for a class in folder/file.py)"
            )
        module = sys.modules.get(module_name) or self._import(module_name)
        found = getattr(module, class_name, None)
        if found is None:
            place = getattr(module, "__file__", None) or module_name
            raise ValueError(f"protocol {self.name}: {place} has no {class_name}")
        if not (isinstance(found, type) and issubclass(found, Protocol)):
            raise ValueError(f"protocol {self.name} is not a subclass of spanlab.Protocol")
        if inspect.isabstract(found):
            missing = ", ".join(sorted(found.__abstractmethods__))
            raise ValueError(f"protocol {self.name} does not define {missing}")
        return found

    def build(self, vertex: int, incarnation: int = 0) -> Protocol:
        """One vertex's state machine. Each incarnation has its own coins."""
        # Random digests a text seed with SHA-512, so PYTHONHASHSEED plays no part.
        config = NodeConfig(vertex, self.t, self.p, Random(f"{self.seed}/{vertex}/{incarnation}"))
        if self.epsilon is None:
            return self._instance(config)
        return Weighted(config, self._instance, self.epsilon)

    def _instance(self, config: NodeConfig) -> Protocol:
        protocol = self.load()(config)
        return protocol if self.cross_limit is None else CrossLimited(protocol, self.cross_limit)

    def _import(self, module_name: str) -> ModuleType:
        if self.name not in BUILT_IN and self.directory not in sys.path:
            # Last, so that a stray file of the user's shadows no library.
            sys.path.append(self.directory)
        invalidate_caches()
        try:
            return import_module(module_name)
        except (Exception, SystemExit) as error:  # importing runs the user's code
            reason = " ".join(f"{type(error).__name__}: {error}".split())
            raise ValueError(f"protocol {self.name} cannot be imported: {reason}") from error
