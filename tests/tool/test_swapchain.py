# SPDX-License-Identifier: MIT
"""pattern, and list and grab on a swap chain."""
import os
import signal
import time

from harness import TOOL, Case, read_png

UPPER = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255]]
LOWER = [[255, 255, 0], [0, 255, 255], [255, 0, 255], [128, 128, 128]]


def card(width, height, number):
    """The test card, from its description in dxshare(1)."""
    def spread(colours):
        return [colour for i, colour in enumerate(colours)
                for _ in range((i + 1) * width // len(colours) - i * width // len(colours))]

    side = width // 16
    left = number % 120 * (width - side) // 119
    bands = [spread(UPPER)] * 4 + [spread(LOWER)] * 2 + [
        spread([[255 * int(bit)] * 3 for bit in f"{number % 2**16:016b}"]),
        [[255, 128, 0] if left <= x < left + side else [0, 0, 0] for x in range(width)]]
    return [[sample for colour in band for sample in (*colour, 255)]
            for i, band in enumerate(bands) for _ in range((i + 1) * height // 8 - i * height // 8)]


class Pattern(Case):
    def pattern(self, *options, name="x"):
        return self.start_until_ready(TOOL, "pattern", *options, name)

    def number_on_card(self, name="x"):
        """Checks every pixel of a frame."""
        rows = self.grab(name)
        width, height = len(rows[0]) // 4, len(rows)
        number = int("".join(str(rows[6 * height // 8][4 * (i * width // 16)] // 255)
                             for i in range(16)), 2)
        self.assertTrue(any(rows == card(width, height, number + wraps * 2**16)
                            for wraps in range(15)))
        return number

    def test_the_card_at_any_size(self):
        for size in "16x16", "67X35", "320 \u00d7 180":
            with self.subTest(size):
                self.pattern("--size", size, "--fps=0.01", name=size)
                self.assertEqual(self.number_on_card(size), 1)

    def test_it_moves_and_is_never_torn(self):
        self.pattern("--size=131x67", "--fps=2000")
        numbers = set()
        self.wait_until(lambda: numbers.add(self.number_on_card()) or len(numbers) == 10)

    def test_it_is_no_faster_than_asked(self):
        start = time.monotonic()
        self.pattern("--size=16x16", "--fps=19.5")
        self.wait_until(lambda: self.listing()["x"]["frame"] > 10)
        self.assertGreater(time.monotonic() - start, 0.5)

    def test_the_name_is_live_from_the_line_to_the_signal(self):
        pattern = self.pattern()
        self.assertEqual(pattern.line, "published x: 1280x720 B8G8R8A8_UNORM on memfd")
        self.fails("in use", "pattern", "x")
        pattern.send_signal(signal.SIGTERM)
        self.finish(pattern)
        self.assertEqual(self.listing(), {})


class Grab(Case):
    def test_alpha_modes(self):
        texels = bytes([10, 50, 100, 102, 0, 0, 0, 0, 1, 2, 3, 255])
        opaque = [10, 50, 100, 255, 0, 0, 0, 255, 1, 2, 3, 255]
        for mode, expected in ((0, opaque), (1, [25, 125, 250, *texels[3:]]), (2, list(texels)),
                               (3, opaque)):
            with self.subTest(mode):
                self.hold(name=mode, chain=1, width=3, alpha=mode, texels=texels.hex())
                self.assertEqual(self.grab(str(mode)), [expected])

    def test_a_flipped_frame_is_turned_upright(self):
        for name, texels in ("R8G8B8A8_UNORM", "010101ff020202ff030303ff"), ("R8_UNORM", "010203"):
            self.hold(name=name, format=name, chain=1, height=3, flipped=1, texels=texels)
            self.assertEqual(self.grab(name), [[grey, grey, grey, 255] for grey in (3, 2, 1)])

    def test_hdr_gets_a_warning(self):
        self.hold(name="x", chain=1, space=12, texels="01020304")
        output, errors = self.finish(self.start(TOOL, "grab", "Local\\x", "-"))
        self.assertEqual(read_png(output), [[1, 2, 3, 255]])
        self.assertIn("colour space 12 was not converted", errors)

    def test_failures(self):
        self.hold(name="idle", chain=1)
        self.hold(name="full", chain=1, texels="01020304", readers=8)
        self.fails("has not finished a frame", "grab", "--timeout=0", "idle", "-")
        self.fails("8 readers", "grab", "full", "-")
        self.fails("did you mean 'idle'", "grab", "Idle", "-")


class List(Case):
    def test_json_and_table(self):
        holder = self.hold(name="x", chain=1, width=2, alpha=1, space=1, flipped=1, texels="00" * 8)
        idle = self.hold(name="idle", chain=1)
        entries = self.listing()
        common = {"legacy": False, "type": "swapchain", "owner": os.geteuid()}
        self.assertEqual(entries["x"], {
            **common, "name": "x", "process": holder.pid, "frame": 1, "width": 2, "height": 1,
            "format": "R8G8B8A8_UNORM", "backend": "memfd", "modifier": "0x0000000000000000",
            "alpha_mode": "premultiplied", "color_space": 1, "flipped": True})
        self.assertEqual(entries["idle"],
                         {**common, "name": "idle", "process": idle.pid, "frame": 0})
        self.assertRegex(self.tool("list").decode(), r"\n- +swapchain +- .* swapchain +idle\n"
                         r"2x1 +R8G8B8A8_UNORM +memfd .* swapchain +x\n")

    def test_producers_that_cannot_be_asked(self):
        self.hold(name="full", chain=1, texels="01020304", readers=8)
        self.stop(self.hold(name="stopped", chain=1, texels="01020304"))
        entries = self.listing()
        self.assertIn("8 readers", entries["full"]["error"])
        self.assertIn("timed out", entries["stopped"]["error"])
        self.assertEqual({entry["type"] for entry in entries.values()}, {"swapchain"})
