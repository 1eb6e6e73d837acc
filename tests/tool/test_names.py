# SPDX-License-Identifier: MIT
"""Names and handles as people type and paste them."""
import os
import pty
import re
import shlex
from pathlib import Path

from harness import TOOL, Case, read_png


class Names(Case):
    def test_a_near_miss_names_the_cause_and_the_live_name(self):
        for name in "Game", "Global\\camera", "caf\xe9 \u0416", "it's-on", "unrelated":
            self.publish(name)
        for live, cause, *spellings in (
            ("Game", "letter case", "game", "GAME", "Local\\game"),
            ("Game", "invisible", "Game ", " Game", "Game\r", "Game\n", "\ufeffGame", "Ga\u200bme",
             "Game\xa0", b"\xff\xfeGame", "\u202aGame\u202c"),
            ("Game", "quotation marks", '"Game"', "'Game'", "\u201cGame\u201d", "`Game`"),
            ("Game", "look-alike", "\uff27\uff41\uff4d\uff45"),
            ("Game", "prefix", "LocalGame", "Local/Game", "local\\Game", "Global\\Game",
             "\\Sessions\\1\\BaseNamedObjects\\Game"),
            ("Game", "punctuation", "Game.", "<Game>"),
            ("Game", "spelling", "Gmae", "Gme", "Gamme"),
            ("Global\\camera", "prefix", "Globalcamera", "Global/camera", "Global\\\\camera",
             "camera"),
            ("Global\\camera", "letter case", "global\\camera"),
            ("Global\\camera", "a part", "cam"),
            ("caf\xe9 \u0416", "letter case", "CAF\xc9 \u0436"),
            ("caf\xe9 \u0416", "accents", "cafe\u0301 \u0416", "cafe \u0416",
             b"caf\xe9 " + "\u0416".encode()),
            ("it's-on", "look-alike", "it's\u2013on"),
            ("it's-on", "punctuation", "it's_on"),
        ):
            for spelling in spellings:
                with self.subTest(spelling):
                    message = self.fails(cause, "grab", spelling, "out.png")
                    self.assertEqual(shlex.split(re.search("did you mean (.*)[?]", message)[1]),
                                     [live])

    def test_the_nearest_is_suggested(self):
        for name in "game1", "Game", "Global\\game":
            self.publish(name)
        self.fails("did you mean 'Game'", "grab", "game", "-")

    def test_what_cannot_be_seen_is_shown_and_can_be_typed(self):
        self.publish("Ga\u200bme\x1b\xa0")
        self.fails("did you mean 'Ga\\u200bme\\u001b\\u00a0'", "grab", "Game", "-")
        self.assertEqual(self.grab("Ga\\u200bme\\u001b\\u00a0"), self.picture)
        self.assertEqual(self.grab(self.tool("list", "--names").rstrip(b"\n")), self.picture)

    def test_a_name_as_it_stands_comes_first(self):
        legacy = self.hold(texels="01020304").line
        for name in legacy, "Global\\u001b":
            self.publish(name)
            self.assertEqual(self.grab(name), self.picture)

    def test_nothing_like_it(self):
        self.fails(f"no name is live in {self.table}", "grab", "--timeout=0", "x", "-")
        self.publish("other")
        self.fails("'dxshare list' shows the live names", "grab", "--timeout=0", "x", "-")
        self.fails("an NT handle", "grab", "--timeout=0", "000000000000012C", "-")

    def test_grab_waits_for_the_name(self):
        self.publish("Late")
        for name, *command in ("late", "publish", "late", "in.png"), ("x", "pattern", "x"):
            with self.subTest(name):
                ours, theirs = (self.enterContext(open(fd, "r+b", 0)) for fd in pty.openpty())
                grab = self.start(TOOL, "grab", "--timeout=60000", name, f"{name}.png",
                                  stderr=theirs)
                self.assertIn(b"waiting for", ours.readline())
                self.start(TOOL, *command)
                self.assertEqual(grab.wait(), 0)
        self.assertEqual(read_png(Path("late.png").read_bytes()), self.picture)
        self.assertTrue(os.path.exists("x.png"))


class Handles(Case):
    def test_every_way_to_print_one(self):
        # The top bit of a handle depends on the table's counter, which starts at random.
        handles = {}
        for attempt in range(100):
            table = Path(self.table, str(attempt))
            table.mkdir()
            self.environment["DXSHARE_RUNTIME_DIR"] = str(table)
            handle = int(self.hold(texels="0a0b0c0d").line, 16)
            if handles.setdefault(handle >> 31, handle) == handle:
                self.check_spellings(handle)
            if len(handles) == 2:
                return
        self.fail(f"only {handles} came up")

    def check_spellings(self, handle):
        signed = handle - (handle >> 31 << 32)
        wide = signed % 2**64
        for spelling in (f"{handle:016X}", f"{handle:08X}", f"{handle:x}", f"0x{handle:016x}",
                         f"{wide:016X}", f"{wide:#x}", f"{wide}", f"{signed}", f"{handle:,}",
                         f"00000000`{handle:08x}", f"{handle:X}h", f" {handle:#x}\r\n",
                         f"\ufeff\"{handle:016X}\",", f"{{{handle:#x}}}",
                         b"\xff\xfe%X\r" % handle):
            with self.subTest(spelling):
                self.assertEqual(self.grab("--", spelling), [[10, 11, 12, 13]])
        self.fails("not a legacy handle", "grab", "--timeout=0", f"00000001{handle:08X}", "-")
