"""The whole suite over a pty, against the emulator."""

import json
from concurrent.futures import ThreadPoolExecutor

from conftest import lcdspec


def run_suite(emulator, model, *options):
    """The scale keeps a busy machine from making the emulator look late."""
    port = ["--model", model, "--port", emulator.link, "--timeout-scale", 1.5]
    result = lcdspec("run", *port, *options, "--json", "-")
    return result, json.loads(result.stdout)


def test_the_suite_passes_on_each_module(emulate):
    # Side by side, since they mostly wait.
    runs = []
    for model in ("cfa632", "cfa634", "cfa635"):
        emulator = emulate(model)
        runs.append((emulator, model, "--rig", emulator.rig))
    runs.append((emulate("cfa635", "--profile", "v1.6"), "cfa635"))
    with ThreadPoolExecutor(len(runs)) as pool:
        outcomes = list(pool.map(lambda run: run_suite(*run), runs))
    for result, report in outcomes:
        assert result.returncode == 0, result.stderr
        assert sum(case["verdict"] == "pass" for case in report["cases"]) >= 80
    assert outcomes[-1][1]["devices"][0]["profile"] == "v1.6"


def test_a_cfa634_with_no_rig_cannot_be_tested(emulate):
    result, report = run_suite(emulate("cfa634"), "cfa634")
    assert result.returncode == 3 and "--rig" in result.stderr
    assert {case["verdict"] for case in report["cases"]} == {"unobserved", "skipped"}
