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

    def first_bytes(self, consumer):
        lines = self.finish(consumer)[0].decode().splitlines()
        self.assertEqual([line.split()[:-1] for line in lines],
                         [["frame", str(n), "starts", "with"] for n in range(1, 61)])
        return [int(line.split()[-1]) for line in lines]

    def test_producer_and_consumer_in_either_order(self):
        early = self.example("consumer")
        self.example("producer")
        self.assertGreater(len(set(self.first_bytes(early))), 1)
        self.assertGreater(len(set(self.first_bytes(self.example("consumer")))), 1)

    def test_grab_reads_the_producer(self):
        self.example("producer")
        seen = set()

        def another_grey():
            rows = self.grab("--timeout=60000", "hi")
            grey = rows[0][0]
            self.assertTrue(rows == [[grey, grey, grey, 255] * 640] * 480)
            seen.add(grey)
            return len(seen) > 1

        self.wait_until(another_grey)

    def test_the_consumer_reads_publish(self):
        self.publish("hi")
        self.assertEqual(set(self.first_bytes(self.example("consumer"))), {self.picture[0][0]})

    def test_failures_are_explained(self):
        self.hold(name="hi", fence=0)
        self.assertIn("is in use", self.finish(self.example("producer"), 1)[1])
        self.assertIn("is a fence", self.finish(self.example("consumer"), 1)[1])

    def test_they_fit_the_readme(self):
        for name in "producer.c", "consumer.c":
            self.assertLessEqual((HERE / "../../examples" / name).read_text().count("\n"), 36)
