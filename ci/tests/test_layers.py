"""Includes point one way."""

import graphlib
import re
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[2]


def layer(path):
    return "/".join(path.parts[:2]) if path.parts[0] == "harness" else path.parts[0]


def includes():
    graph = defaultdict(set)
    for top in ("reference", "harness", "fuzz", "bindings"):
        for path in (ROOT / top).rglob("*"):
            if path.suffix in (".h", ".cpp") and "tests" not in path.parts[-3:]:
                pattern = r'#include "((?:harness|fuzz|bindings)/.*)"'
                here = layer(path.relative_to(ROOT))
                named = {layer(Path(n)) for n in re.findall(pattern, path.read_text())}
                graph[here] |= named - {here}
    return graph


def test_no_part_includes_one_that_includes_it():
    graph = includes()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 15
    assert graph["reference"] == set()
    assert not {"harness/cli", "fuzz", "bindings"} & set().union(*graph.values())
