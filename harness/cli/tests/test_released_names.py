"""Users' scripts and known-deviation files name these, so none may go."""

import json
from pathlib import Path

from conftest import lcdspec


def test_every_released_id_and_fault_still_exists():
    listed = json.loads(lcdspec("list", "--json", "-").stdout)
    names = {item["id"] for item in listed["cases"] + listed["requirements"]}
    names |= {fault["name"] for fault in listed["faults"]}
    released = set(Path(__file__).with_name("released-names.txt").read_text().split())
    assert len(released) > 1000
    assert released - names == set()
