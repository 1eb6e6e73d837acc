# SPDX-License-Identifier: MIT
"""grab: keys, formats, legacy handles and the output file."""
import os
import pty
import resource
import signal
import struct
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
    def test_formats(self):
        rgba, bgra = [1, 2, 3, 4, 5, 6, 7, 8], [3, 2, 1, 4, 7, 6, 5, 8]
        full = 0xffff
        for name, texels, expected in (
            *((f"R8G8B8A8_{kind}", bytes(rgba), rgba) for kind in ("UNORM_SRGB", "TYPELESS")),
            ("B8G8R8A8_UNORM", bytes(bgra), rgba),
            ("B8G8R8X8_UNORM", bytes(bgra), [1, 2, 3, 255, 5, 6, 7, 255]),
            ("R8_UNORM", bytes([9, 200]), [9, 9, 9, 255, 200, 200, 200, 255]),
            ("A8_UNORM", bytes([9, 200]), [9, 9, 9, 255, 200, 200, 200, 255]),
            ("R16_UNORM", struct.pack("<2H", 258, 3), [258, 258, 258, full, 3, 3, 3, full]),
            ("R16G16B16A16_UNORM", struct.pack("<8H", *rgba), rgba),
            ("R10G10B10A2_UNORM", struct.pack("<2I", 1023 | 341 << 10 | 1 << 30, 1023 << 20),
             [full, 0x5555, 0, 0x5555, 0, 0, full, 0]),
            # Half of full light is 0.73536 in sRGB. Alpha stays linear.
            ("R16G16B16A16_FLOAT",
             struct.pack("<8e", 0.5, 4, -1, 0.25, float("nan"), float("inf"), 2**-15, 1),
             [48192, full, 0, 16384, 0, full, 26, full]),
        ):
            with self.subTest(name):
                self.hold(name=name, format=name, width=2, height=3, texels=texels.hex() * 3)
                self.assertEqual(self.grab(name), [expected] * 3)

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
        self.hold(name="video", format="NV12", width=2, height=2)
        self.hold(name="buffer", dimension=1, format="UNKNOWN")
        self.hold(name="fence", fence=0)
        Path("out.png").write_text("precious")

        def small_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (2**16, 2**16))

        for cause, *arguments in (
            ('"gone" was not found', "gone"),
            ("backslash", "a\\b"),
            ("answered in time", "stopped", "--timeout=0"),
            ("key 5: timed out", "x", "--key=5", "--timeout=700"),
            ("key 0: timed out", "held", "--timeout=0"),
            ("abandoned: its holder", "abandoned"),
            ("format NV12", "video"),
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
