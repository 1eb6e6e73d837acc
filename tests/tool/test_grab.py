# SPDX-License-Identifier: MIT
"""grab: keys, legacy handles and the output file."""
import os
import pty
import re
import resource
import signal
from pathlib import Path

from harness import TOOL, Case, noise, read_png, write_png


class Keys(Case):
    def test_release_key_defaults_to_the_key(self):
        self.hold(name="x", key=7, texels="01020304")
        self.assertEqual(self.grab("x", "--key", "7"), [[1, 2, 3, 4]])
        self.assertEqual(self.listing()["x"]["key"], 7)

    def test_release_key(self):
        self.publish()
        for key, next_key, value in (("0", "010", 10), ("10", "0xFFFFFFFFFFFFFFFF", 2**64 - 1),
                                     (str(2**64 - 1), "0", 0)):
            self.grab("x", "--key", key, f"--release-key={next_key}")
            self.assertEqual(self.listing()["x"]["key"], value)

    def test_the_message_gives_the_key_that_works(self):
        self.hold(name="x", key=1, texels="01020304")
        advice = self.fails("released with key 1, not 0", "grab", "--timeout=0", "x", "out.png")
        options = re.findall(r"--[a-z-]+ \d+", advice)
        self.assertEqual(options, ["--key 1", "--release-key 0"])
        self.assertEqual(self.grab("x", *" ".join(options).split()), [[1, 2, 3, 4]])

    def start_waiting(self):
        waiter = self.start(TOOL, "grab", "--key=1", "--timeout=4294967295", "x", "out.png")
        self.wait_until(lambda: "timerfd" in "".join(
            os.path.realpath(fd) for fd in Path(f"/proc/{waiter.pid}/fd").iterdir()))
        return waiter

    def test_waits_for_its_key(self):
        self.publish()
        waiter = self.start_waiting()
        self.grab("x", "--release-key=1")
        self.finish(waiter)
        self.assertEqual(read_png(Path("out.png").read_bytes()), self.picture)

    def test_a_signal_ends_the_wait_and_abandons_nothing(self):
        self.publish()
        waiter = self.start_waiting()
        waiter.terminate()
        self.finish(waiter, -signal.SIGTERM)
        self.assertEqual(self.listing()["x"]["mutex"], "free")
        self.assertEqual(os.listdir(), ["in.png"])


class Sources(Case):
    def test_first_level_of_a_mip_chain(self):
        self.hold(name="x", width=2, levels=2, texels="0102030405060708")
        self.assertEqual(self.grab("x"), [[1, 2, 3, 4, 5, 6, 7, 8]])

    def test_legacy_handles(self):
        for mutex in {}, {"key": 0}:
            holder = self.hold(texels="0a0b0c0d", **mutex)
            for spelling in holder.line, holder.line.upper(), str(int(holder.line, 16)):
                self.assertEqual(self.grab(spelling), [[10, 11, 12, 13]])
            holder.kill()
            holder.wait()
            self.fails("stale", "grab", holder.line, "out.png")


class Output(Case):
    def test_failures_leave_the_file_alone(self):
        self.publish()
        self.stop(self.publish("stopped"))
        self.publish("large", write_png("in.png", noise(160, 160)))
        self.hold(name="held", key=0, hold=1)
        self.hold(name="abandoned", key=0, hold=1, abandon=1)
        self.hold(name="depth", format="D32_FLOAT", width=2, height=2)
        self.hold(name="buffer", dimension=1, format="UNKNOWN")
        self.hold(name="fence", fence=0)
        Path("out.png").write_text("precious")

        def small_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (2**16, 2**16))

        for cause, *arguments in (
            ('"gone" was not found', "gone", "--timeout=0"),
            ("backslash", "a\\b"),
            ("answered in time", "stopped", "--timeout=0"),
            ("key 5: timed out", "x", "--key=5", "--timeout=700"),
            ("key 0: timed out", "held", "--timeout=0"),
            ("abandoned: its owner", "abandoned"),
            ("format D32_FLOAT", "depth"),
            ("is a buffer", "buffer"),
            ("is a fence", "fence"),
            ("File too large", "large"),
        ):
            with self.subTest(cause):
                self.fails(cause, "grab", *arguments, "out.png",
                           preexec_fn=small_files if "large" in cause else None)
                self.assertEqual(Path("out.png").read_text(), "precious")
                self.assertEqual(sorted(os.listdir()), ["in.png", "out.png"])

    def test_a_bad_path_takes_no_frame(self):
        self.publish()
        for cause, path in (("No such file", "gone/out.png"), ("No such file", ""),
                            ("No such file", "gone/"), ("Is a directory", "."),
                            ("Not a directory", "in.png/out.png"), ("too long", "n" * 5000)):
            with self.subTest(cause):
                self.fails(cause, "grab", "--release-key=1", "x", path)
                self.assertEqual(self.listing()["x"]["key"], 0)

    def test_another_extension_gets_a_warning(self):
        self.publish()
        errors = self.finish(self.start(TOOL, "grab", "x", "frame.jpg"))[1]
        self.assertIn("frame.jpg is a PNG file", errors)
        self.assertEqual(read_png(Path("frame.jpg").read_bytes()), self.picture)
        for path in "frame.PNG", "frame", "./frame", ".frame":
            self.tool("grab", "x", path)

    def test_modes_and_links_survive(self):
        self.publish()
        self.tool("grab", "x", "out.png", umask=0o027)
        self.assertEqual(os.stat("out.png").st_mode & 0o777, 0o640)
        Path("out.png").write_text("old")
        os.symlink("out.png", "link.png")
        self.tool("grab", "x", "link.png", umask=0)
        self.assertEqual(read_png(Path("out.png").read_bytes()), self.picture)
        self.assertEqual(os.stat("out.png").st_mode & 0o777, 0o640)
        self.assertTrue(os.path.islink("link.png"))

    def test_pipes_and_devices_are_written_in_place(self):
        self.publish()
        os.mkfifo("pipe")
        reader = self.start("cat", "pipe")
        self.tool("grab", "x", "pipe")
        self.assertEqual(read_png(self.finish(reader)[0]), self.picture)
        with open("/dev/full", "w") as full:
            self.fails("No space left", "grab", "x", "-", stdout=full)

    def test_a_terminal_is_refused(self):
        ends = [self.enterContext(open(fd, "wb")) for fd in pty.openpty()]
        self.fails("terminal", "grab", "x", "-", stdout=ends[1])
