# SPDX-License-Identifier: MIT
"""publish, and every kind of PNG."""
import os
import shutil
import signal
import struct
import unittest
from pathlib import Path

import png
from harness import BUILD, NOBODY, TOOL, Case, noise, read_png, write_png


def expand(rows, planes, to_rgba):
    return [[sample for x in range(0, len(row), planes) for sample in to_rgba(row[x:x + planes])]
            for row in rows]


def add_chunk(path, kind, data):
    chunks = list(png.Reader(bytes=Path(path).read_bytes()).chunks())
    with open(path, "wb") as file:
        png.write_chunks(file, chunks[:1] + [(kind, data)] + chunks[1:])


class Pictures(Case):
    def check(self, expected):
        publisher = self.publish()
        self.assertEqual(self.grab("x"), expected)
        publisher.terminate()
        self.finish(publisher)

    def test_rgba_is_exact(self):
        for width, height in (1, 1), (64, 16), (65, 17), (16384, 1), (1, 16384):
            with self.subTest(width=width, height=height):
                rows = noise(width, height)
                write_png("in.png", rows)
                self.check(rows)

    def test_every_colour_type_and_depth(self):
        for planes, depths in (1, (1, 2, 4, 8, 16)), (2, (8, 16)), (3, (8, 16)), (4, (8, 16)):
            for bits, interlace in ((bits, i) for bits in depths for i in (False, True)):
                def to_rgba(pixel):
                    pixel = [round(sample * 255 / (2**bits - 1)) for sample in pixel]
                    colour = pixel[:3] if planes > 2 else pixel[:1] * 3
                    return colour + [255 if planes % 2 else pixel[-1]]

                with self.subTest(planes=planes, bits=bits, interlace=interlace):
                    rows = noise(19, 11, planes, bits)
                    write_png("in.png", rows, planes, bitdepth=bits, interlace=interlace)
                    self.check(expand(rows, planes, to_rgba))

    def test_palettes_with_and_without_trns(self):
        for bits, planes in ((bits, planes) for bits in (1, 2, 4, 8) for planes in (3, 4)):
            with self.subTest(bits=bits, planes=planes):
                palette, rows = noise(1, 2**bits, planes), noise(19, 11, 1, bits)
                write_png("in.png", rows, 1, greyscale=False, palette=palette, bitdepth=bits)
                self.check(expand(rows, 1, lambda pixel: (palette[pixel[0]] + [255])[:4]))

    def test_trns_colour_keys(self):
        write_png("in.png", [[1, 2, 3, 1, 2, 4]], 3, transparent=(1, 2, 3))
        self.check([[1, 2, 3, 0, 1, 2, 4, 255]])
        # The two are told apart before they are rounded.
        write_png("in.png", [[0x8080, 0x8081]], 1, bitdepth=16, transparent=0x8081)
        self.check([[128, 128, 128, 255, 128, 128, 128, 0]])

    def test_gamma_and_a_bad_profile_change_nothing(self):
        add_chunk("in.png", b"gAMA", struct.pack(">I", 100000))
        add_chunk("in.png", b"iCCP", b"short\0\0")
        self.check(self.picture)

    def test_standard_input(self):
        with open("in.png") as file:
            self.publish("x", "-", stdin=file)
        self.assertEqual(self.grab("x"), self.picture)

    def test_bad_files(self):
        good = Path("in.png").read_bytes()
        keyed = Path(write_png("keyed.png", [[1]], 1, transparent=1)).read_bytes()
        wide = Path(write_png("wide.png", [[0] * 16385], 1)).read_bytes()
        for cause, data in (
            ("not a PNG", b""),
            ("not a PNG", b"GIF89a" + bytes(99)),
            ("not a PNG", good.replace(b"\r\n", b"\n")),
            *(("truncated", good[:size]) for size in (8, 20, len(good) // 2, len(good) - 1)),
            ("IHDR: CRC error", good[:18] + b"\1" + good[19:]),
            ("tRNS: CRC error", keyed.replace(b"tRNS\0\1", b"tRNS\0\2")),
            ("16385x1", wide),
        ):
            with self.subTest(cause, size=len(data)):
                Path("bad.png").write_bytes(data)
                self.fails(cause, "publish", "x", "bad.png")
        self.fails("cannot read gone.png: No such file", "publish", "x", "gone.png")
        self.fails("give the name first", "publish", "in.png", "x")
        self.fails("Is a directory", "publish", "x", ".")


class Names(Case):
    def test_the_name_is_live_from_the_line_to_the_signal(self):
        for ending in signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL:
            with self.subTest(ending):
                publisher = self.publish(preexec_fn=lambda: [
                    signal.signal(s, signal.SIG_DFL) for s in (signal.SIGINT, signal.SIGHUP)])
                self.assertEqual(publisher.line, "published x: 67x13 R8G8B8A8_UNORM on memfd")
                self.assertEqual(list(self.listing()), ["x"])
                publisher.send_signal(ending)
                self.finish(publisher, -ending if ending == signal.SIGKILL else 0)
                self.assertEqual(self.listing(), {})

    def test_with_two_keys_the_picture_is_offered_again_and_again(self):
        publisher = self.start_until_ready(TOOL, "publish", "--release-key=1", "x", "in.png")
        for _ in range(3):
            self.assertEqual(self.grab("--key=1", "--release-key=0", "--timeout=60000", "x"),
                             self.picture)
        publisher.terminate()
        self.finish(publisher)

    def test_with_one_key(self):
        self.start_until_ready(TOOL, "publish", "--key=7", "x", "in.png")
        self.assertEqual(self.grab("--key=7", "x"), self.picture)

    def test_nohup(self):
        publisher = self.publish(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
        publisher.send_signal(signal.SIGHUP)
        self.assertEqual(self.grab("x"), self.picture)

    def test_bad_names(self):
        self.publish()
        for cause, name in (("in use", "x"), ("in use", "Local\\x"), ("backslash", "a\\b"),
                            ("UTF-8", b"\xff"), ("longer than 260", "n" * 261)):
            with self.subTest(name):
                self.fails(cause, "publish", name, "in.png")

    def test_unusual_names(self):
        for name in "-x", "two words", "Global\\g", "\u732b" * 260, "1234567890", "../x":
            with self.subTest(name):
                self.publish(name)
                self.assertEqual(self.grab("--", name), self.picture)

    @unittest.skipIf(os.geteuid() != 0, "only root can become another user")
    def test_everyone(self):
        # The build folder may be closed to that user.
        for file in TOOL, *BUILD.glob(".libs/libdxshare*.so.?"):
            shutil.copy(file, ".")
        os.chmod(".", 0o755)
        os.chmod(self.table, 0o1777)
        self.publish("Global\\closed")
        self.start_until_ready(TOOL, "publish", "--everyone", "Global\\open", "in.png")
        self.environment["LD_LIBRARY_PATH"] = os.getcwd()
        other = {"executable": "./dxshare", **NOBODY}

        self.assertEqual(read_png(self.tool("grab", "Global\\open", "-", **other)), self.picture)
        self.fails("denies this user", "grab", "Global\\closed", "-", **other)
        self.fails("in.png: Permission denied", "grab", "Global\\open", "in.png", **other)
        self.fails("new.png: Permission denied", "grab", "Global\\open", "new.png", **other)
        self.assertIn(b"denies this user", self.tool("list", "--json", **other))
