# SPDX-License-Identifier: MIT
"""Runs the tests of the dxshare command. usage: harness.py BUILD_FOLDER [PATTERN]"""
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

# Not libpng, so that the tool is checked against a second reading of the format.
import png

HERE = Path(__file__).resolve().parent
BUILD = Path(sys.argv[1]).resolve()
# The program itself: libtool's wrapper may write to the build folder.
TOOL = BUILD / "tools/.libs/dxshare"
PATIENCE = 60
NOBODY = {"user": 65534, "group": 65534, "extra_groups": []}


def noise(width, height, planes=4, bits=8):
    """Rows of samples, the same on every run."""
    source = random.Random(width * height * planes * bits)
    return [[source.getrandbits(bits) for _ in range(width * planes)] for _ in range(height)]


def write_png(path, rows, planes=4, **options):
    options = {"greyscale": planes < 3, "alpha": planes % 2 == 0, **options}
    with open(path, "wb") as file:
        png.Writer(len(rows[0]) // planes, len(rows), **options).write(file, rows)
    return path


def read_png(data):
    return [list(row) for row in png.Reader(bytes=data).read()[2]]


class Case(unittest.TestCase):
    """Each test has a name table and a current folder of its own, with in.png in it."""

    def setUp(self):
        self.table = self.enterContext(tempfile.TemporaryDirectory())
        os.chdir(self.enterContext(tempfile.TemporaryDirectory()))
        self.addCleanup(os.chdir, "/")
        self.environment = {
            "PATH": f"{TOOL.parent}:{os.environ['PATH']}",
            "LD_LIBRARY_PATH": str(BUILD / ".libs"),
            "DXSHARE_RUNTIME_DIR": self.table,
            "DXSHARE_BACKEND": "memfd",
        }
        self.picture = noise(67, 13)
        write_png("in.png", self.picture)

    def start(self, *command, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        process = self.enterContext(subprocess.Popen(command, env=self.environment, **options))
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status=0):
        output, errors = process.communicate(timeout=PATIENCE)
        self.assertEqual(process.returncode, status, errors)
        return output, errors.decode(errors="replace")

    def tool(self, *arguments, **options):
        """The output of a run that must succeed without complaint."""
        output, errors = self.finish(self.start(TOOL, *arguments, **options))
        self.assertEqual(errors, "")
        return output

    def fails(self, cause, *arguments, status=1, **options):
        errors = self.finish(self.start(TOOL, *arguments, **options), status)[1]
        self.assertRegex(errors, r"\Adxshare: [^\n]*\n\Z")
        self.assertIn(cause, errors)
        return errors

    def start_until_ready(self, *command, **options):
        process = self.start(*command, **options)
        process.line = process.stdout.readline().decode().rstrip("\n")
        if not process.line:
            self.fail(process.stderr.read())
        return process

    def publish(self, name="x", path="in.png", **options):
        return self.start_until_ready(TOOL, "publish", "--", name, path, **options)

    def hold(self, **words):
        return self.start_until_ready(BUILD / "tests/tool/holder",
                                      *(f"{word}={value}" for word, value in words.items()))

    def stop(self, process):
        process.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, process.pid, os.WSTOPPED)

    def grab(self, *arguments):
        return read_png(self.tool("grab", *arguments, "-"))

    def listing(self, *options):
        entries = json.loads(self.tool("list", "--json", *options))
        return {entry["name"]: entry for entry in entries}

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)


if __name__ == "__main__":
    loader = unittest.TestLoader()
    loader.testNamePatterns = [f"*{pattern}*" for pattern in sys.argv[2:]] or None
    result = unittest.TestResult()
    loader.discover(HERE).run(result)
    problems = result.failures + result.errors
    for test, text in problems:
        print(f"FAILED: {test}\n{text}")
    for test, reason in result.skipped:
        print(f"skipped: {test}: {reason}")
    failed = len({getattr(test, "test_case", test).id() for test, _ in problems})
    skipped = len(result.skipped)
    print(f"tool: {result.testsRun - failed - skipped} passed, {failed} failed, {skipped} skipped")
    sys.exit(failed > 0 or result.testsRun == 0)
