#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""A Direct3D 11 game, shown by a compositor, OBS and GStreamer at once.

Each of the four is stopped, continued, killed and restarted in turn, and the rest must go on.
tests/stages/together.sh builds them, and gives the game's path as the argument.
"""

import os
import signal
import subprocess
import sys
import threading
import time

NAME = "game"
WIDTH, HEIGHT = 640, 360
PATIENCE_SECONDS = 120
CONTROL = "tests/compositor/control"
# The picture of examples/direct3d/card.h.
QUARTERS = [b"\xff\0\0", b"\0\xff\0", b"\0\0\xff", b"\xff\xff\xff"]
CELLS, STRIP_ROWS = 16, 16
BLACK, WHITE = b"\0\0\0", b"\xff\xff\xff"
DESKTOP = b"\0\0\x66" * (WIDTH * HEIGHT)
CARD = b"".join(
    (left * (WIDTH // 2) + right * (WIDTH // 2)) * rows
    for left, right, rows in (
        (*QUARTERS[:2], HEIGHT // 2),
        (*QUARTERS[2:], HEIGHT // 2 - STRIP_ROWS),
    )
)


def read_number(rgb):
    """The frame's number, or None unless every pixel is that of a whole card."""
    cell = WIDTH // CELLS
    bits = [rgb[len(CARD) + 3 * cell * i] == 255 for i in range(CELLS)]
    strip = b"".join((WHITE if bit else BLACK) * cell for bit in bits) * STRIP_ROWS
    return sum(bit << i for i, bit in enumerate(bits)) if rgb == CARD + strip else None


def wait_until(condition, failure):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, failure
        time.sleep(0.1)


class Program:
    """`process` is our child, and `pid` the program itself, which may be in a sandbox below it."""

    process = pid = None

    def spawn(self, *command, **options):
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, **options)
        self.pid = self.process.pid

    def state(self):
        try:
            with open(f"/proc/{self.pid}/stat", encoding="utf-8") as stat:
                return stat.read().rpartition(") ")[2][0]
        except (FileNotFoundError, ProcessLookupError):
            return "X"

    def stop(self):
        os.kill(self.pid, signal.SIGSTOP)
        wait_until(lambda: self.state() == "T", f"{self.name} did not stop")

    def resume(self):
        os.kill(self.pid, signal.SIGCONT)

    def kill(self):
        if self.state() not in "XZ":
            os.kill(self.pid, signal.SIGKILL)
        if self.process.stdin:
            self.process.stdin.close()
        self.process.wait(PATIENCE_SECONDS)
        self.process = None


class Game(Program):
    name = "the game"

    def start(self):
        script = 'echo $$ && exec "$@"'
        self.spawn("tests/dxvk/dxvk", "run", "2.6", "sh", "-c", script, "-", sys.argv[1], NAME)
        self.pid = int(self.process.stdout.readline())
        assert self.process.stdout.readline() == b"presenting\n", "the game did not start"


class Viewer(Program):
    """Once it has shown the card, all that it shows must be a whole card."""

    number = None
    frames = spoilt = 0

    def see(self, rgb):
        number = read_number(rgb)
        if number is not None:
            self.number = number
        elif self.number is not None:
            self.spoilt += 1
        self.frames += 1

    def look(self):
        assert self.state() not in "XZ", f"{self.name} has ended"
        assert not self.spoilt, f"{self.name} showed {self.spoilt} frames that were not the game's"
        return self.number


class Stream(Viewer):
    """A program that writes all its frames to a pipe."""

    def __init__(self, name, *command):
        self.name, self.command = name, command

    def start(self):
        self.number = None
        self.spawn(*self.command)
        self.reader = threading.Thread(target=self.read, args=(self.process.stdout,), daemon=True)
        self.reader.start()

    def read(self, pipe):
        while len(rgb := pipe.read(WIDTH * HEIGHT * 3)) == WIDTH * HEIGHT * 3:
            self.see(rgb)

    def kill(self):
        super().kill()
        self.reader.join()


class Compositor(Viewer):
    name = "the compositor"

    def start(self):
        self.number = None
        script = 'echo "$DXS_COMPOSITOR" && cat'
        # The script complains when the compositor is killed.
        self.spawn(CONTROL, "with", "pixman", NAME, "sh", "-c", script,
                   stdin=subprocess.PIPE, stderr=subprocess.PIPE)
        self.folder = self.process.stdout.readline().decode().strip()
        assert self.folder, self.process.stderr.read().decode()
        with open(f"{self.folder}/pid", encoding="utf-8") as pid:
            self.pid = int(pid.read())

    def screenshot(self):
        ppm = subprocess.check_output([CONTROL, "screenshot"], timeout=PATIENCE_SECONDS,
                                      env={**os.environ, "DXS_COMPOSITOR": self.folder})
        return ppm[-WIDTH * HEIGHT * 3:]

    def look(self):
        self.see(self.screenshot())
        return super().look()

    def wait_until_empty(self):
        wait_until(lambda: self.screenshot() == DESKTOP, "the compositor keeps the dead game")
        self.number = None


def all_move(viewers):
    """They all reach a frame that is well beyond the newest that any had."""
    for viewer in viewers:
        wait_until(lambda: viewer.look() is not None, f"{viewer.name} shows no card")
    # That is more frames than a swap chain has buffers.
    goal = max(viewer.look() for viewer in viewers) + 70
    for viewer in viewers:
        wait_until(lambda: viewer.look() >= goal, f"{viewer.name} stays before frame {goal}")


def all_rest(viewers, obs):
    """OBS goes on drawing, and they all still show a card. Gives the lowest of its numbers."""
    goal = obs.frames + 20
    wait_until(lambda: obs.frames >= goal, "OBS has stopped drawing")
    return min(viewer.look() for viewer in viewers)


def run(game, viewers):
    """Yields what it is about to check."""
    compositor, obs, gstreamer = viewers

    yield "the compositor, OBS and GStreamer show the game at once"
    for program in (*viewers, game):
        program.start()
    all_move(viewers)

    for victim in viewers:
        rest = [viewer for viewer in viewers if viewer is not victim]
        yield f"the rest go on while {victim.name} is stopped, and it catches up"
        victim.stop()
        all_move(rest)
        victim.resume()
        all_move(viewers)
        yield f"the rest go on when {victim.name} is killed, and it can join again"
        victim.kill()
        all_move(rest)
        victim.start()
        all_move(viewers)

    yield "all keep the last frame while the game is stopped, and go on with it"
    game.stop()
    all_rest(viewers, obs)
    game.resume()
    all_move(viewers)
    yield "OBS keeps a killed game's last frame, the compositor drops it, and all show the next"
    game.kill()
    compositor.wait_until_empty()
    last = all_rest([obs, gstreamer], obs)
    game.start()
    for stream in obs, gstreamer:
        wait_until(lambda: stream.look() < last, f"{stream.name} stays with the dead game")
    all_move(viewers)


def main():
    game = Game()
    obs = Stream("OBS", "build/default/tests/obs/viewer", NAME)
    gstreamer = Stream("GStreamer", "gst-launch-1.0", "-q", "dxsharesrc", f"share-name={NAME}",
                       "follow=true", "!", "videoconvert", "!", "video/x-raw,format=RGB",
                       "!", "fdsink")
    viewers = [Compositor(), obs, gstreamer]
    steps = []
    failed = 0
    try:
        for step in run(game, viewers):
            steps.append(step)
    except (AssertionError, subprocess.SubprocessError) as failure:
        print(f"FAILED: {steps.pop()}: {failure}")
        failed = 1
    finally:
        for program in (game, *viewers):
            if program.process:
                program.kill()
    for step in steps:
        print(f"ok: {step}")
    print(f"together: {len(steps)} passed, {failed} failed, 0 skipped")
    return failed


if __name__ == "__main__":
    sys.exit(main())
