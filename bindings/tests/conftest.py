"""Fixtures for the tests of the Python package."""

import os
import shlex
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")
os.environ.setdefault(
    "HYPOTHESIS_STORAGE_DIRECTORY", os.environ["LCDSPEC_BUILD"] + "/hypothesis"
)


@pytest.fixture
def rig_for():
    """The rig command that sees an emulator."""
    return lambda emulator: shlex.join([os.environ["LCDSPEC"], "ctl", emulator.port])


class Project:
    """A user's folder of tests."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "pytest.ini").write_text("[pytest]\n")

    def add(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")

    def start(self, *arguments):
        plugins = ["-p", "no:hypothesispytest", "-p", "no:cacheprovider"]
        return subprocess.Popen(
            [sys.executable, "-m", "pytest", "-rs", *plugins, *arguments],
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )

    def pytest(self, *arguments, status=0):
        """Returns what it printed."""
        process = self.start(*arguments)
        output = process.communicate(timeout=300)[0]
        assert process.returncode == status, output
        return output


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)
