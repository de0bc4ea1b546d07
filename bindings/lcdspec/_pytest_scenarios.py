"""Scenario files as pytest tests, one for each case."""

import os
import warnings
from collections.abc import Iterator
from typing import Any

import pytest

from ._arguments import bench_options
from ._errors import Error, InputError
from ._pytest_bench import BENCH, record_identity
from ._runs import list_cases, run, select
from ._values import Case, RunResult


class CaseFailed(Exception):
    """Its text is the whole report."""


class ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        bench = self.config.stash[BENCH]
        try:
            selection = select([self.path], None, ())
            options = bench_options(bench.model, profile=bench.options["profile"])
            # Which firmware is on a port shows only once the tests run.
            cases = selection.cases(options, bench.has_port)
            every_case = selection.cases(bench_options(), False) if bench.model else []
        except InputError as error:
            raise self.CollectError(str(error)) from None
        for case in cases + [case for case in every_case if case.model != bench.model]:
            item = ScenarioCase.from_parent(self, name=case.id, case=case)
            if bench.model not in (None, case.model):
                reason = f"it is for the {case.model}, not the {bench.model}"
                item.add_marker(pytest.mark.skip(reason=reason))
            yield item


class ScenarioCase(pytest.Item):
    def __init__(self, *, case: Case, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.case = case

    def runtest(self) -> None:
        result = self._run()
        for identity in result.devices:
            record_identity(self, identity)
        for message in result.messages:
            warnings.warn(message, RuntimeWarning)
        if result.failures or result.stopped:
            raise CaseFailed("\n".join(map(str, result.failures)) or result.stopped)
        (outcome,) = result.cases
        self.user_properties.extend(outcome.notes.items())
        if outcome.verdict not in ("pass", "noted"):
            pytest.skip(f"{outcome.verdict}: {outcome.reason}")

    def _run(self) -> RunResult:
        bench, case = self.config.stash[BENCH], self.case
        if not bench.has_port:
            return run(self.path, only=[case.id], model=case.model, **bench.options)
        device = bench.port_device()
        profile = bench.options["profile"] or device.identity.profile
        cases = list_cases(self.path, model=case.model, profile=profile)
        if all(case.id != existing.id for existing in cases):
            pytest.skip(f"it is not for firmware {device.identity.profile}")
        return device.run(self.path, only=[case.id])

    def repr_failure(
        self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None
    ) -> Any:
        if isinstance(excinfo.value, (CaseFailed, Error)):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[os.PathLike[str], int, str]:
        return self.path, self.case.line - 1, self.case.title
