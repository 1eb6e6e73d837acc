# SPDX-License-Identifier: MIT
"""The demo, and the two programs that the README shows."""
import re
from pathlib import Path

from harness import BUILD, HERE, Case, read_png


class Examples(Case):
    def example(self, name, *arguments):
        return self.start(BUILD / "examples" / name, *arguments)

    def test_demo(self):
        text = self.finish(self.example("demo", "demo.png"))[0].decode()
        self.assertEqual(len(set(re.findall(r"process (\d+)", text))), 2)
        self.assertRegex(text, r"(?s)back end memfd.*all 240 frames were right, \d+ a second")
        rows = read_png(Path("demo.png").read_bytes())
        self.assertEqual((len(rows[0]) // 4, len(rows)), (640, 360))
        self.assertEqual(rows[264][4 * 348:4 * 349], [255, 190, 40, 255], "the ball's centre")
        self.assertEqual(self.listing(), {})

    def test_demo_notices_a_wrong_frame(self):
        self.hold(name="x", width=640, height=360, key=1)
        errors = self.finish(self.example("demo", "--consume", "x", "demo.png"), 1)[1]
        self.assertIn("frame 1 is not what was drawn", errors)

    def test_demo_reports_a_file_that_it_cannot_write(self):
        self.assertIn("cannot write", self.finish(self.example("demo", "gone/demo.png"), 1)[1])

    def test_producer_and_consumer(self):
        consumer, producer = self.example("consumer"), self.example("producer")
        self.assertEqual(self.finish(consumer)[0].decode(),
                         "".join(f"frame {n} starts with {n}\n" for n in range(1, 101)))
        self.finish(producer)

    def test_failures_are_explained(self):
        self.hold(name="hi", fence=0)
        self.assertIn("is in use", self.finish(self.example("producer"), 1)[1])
        self.assertIn("is a fence", self.finish(self.example("consumer"), 1)[1])

    def test_they_fit_the_readme(self):
        for name in "producer.c", "consumer.c":
            self.assertLessEqual((HERE / "../../examples" / name).read_text().count("\n"), 30)
