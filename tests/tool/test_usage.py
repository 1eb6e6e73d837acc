# SPDX-License-Identifier: MIT
"""The command line, and info."""
import re

from harness import BUILD, Case


class Usage(Case):
    def test_help(self):
        text = self.tool("--help")
        for command in "info", "doctor", "list", "publish", "pattern", "grab", "view":
            self.assertIn(f"\n  {command} ".encode(), text)
        for arguments in ["-h"], ["help"], ["help", "grab"], ["grab", "--help"], ["list", "-h"]:
            self.assertEqual(self.tool(*arguments), text)

    def test_version(self):
        version = re.search('PACKAGE_VERSION "(.*)"', (BUILD / "config.h").read_text())[1]
        self.assertEqual(self.tool("--version").decode(), f"dxshare {version}\n")

    def test_mistakes(self):
        for cause, *arguments in (
            ("no command was given",),
            ("no command 'fetch'", "fetch"),
            ("takes 0 arguments, not 1", "info", "x"),
            ("takes 2 arguments, not 1", "publish", "x"),
            ("takes 2 arguments, not 3", "grab", "x", "y", "z"),
            ("no option --key", "list", "--key"),
            ("no option -q", "list", "-qq"),
            ("no option --json=1", "list", "--json=1"),
            ("the nearest is 'list'", "lsit"),
            ("the nearest is 'grab'", "Grab"),
            ("options go after the command", "--json", "list"),
            ("the nearest is --timeout", "grab", "--timout=5", "x", "y"),
            ("no option -key (the nearest is --key)", "grab", "x", "-key", "1", "y"),
            ("no option -395613438 (put -- before", "grab", "-395613438", "y"),
            ("type --timeout with two hyphens", "grab", "\u2013timeout", "5", "x", "y"),
            ("quote a name that has spaces", "grab", "my", "game", "out.png"),
            ("of milliseconds", "grab", "--timeout=5s", "x", "y"),
            ("--ycbcr takes bt601", "grab", "--ycbcr=srgb", "x", "y"),
            ("--timeout of 0", "doctor", "--timeout=0"),
            *(("--size takes", "pattern", f"--size={size}", "x")
              for size in ("", "640", "640x", "15x16", "16x16385", "640x480x2", "-64x64")),
            *(("--fps takes", "pattern", f"--fps={fps}", "x")
              for fps in ("", "0", "-1", "nan", "inf", "59,94", "60fps")),
            ("exclude each other", "list", "--json", "--names"),
            ("--key needs a value", "grab", "x", "y", "--key"),
            ("the name is empty", "publish", "", "in.png"),
            ("starts with Global\\", "publish", "--everyone", "x", "in.png"),
            ("from 0 to 4294967295", "grab", "--timeout", str(2**32), "x", "y"),
        ):
            with self.subTest(cause):
                self.fails(cause, *arguments, status=2)

    def test_bad_numbers(self):
        for text in "", "-1", "+1", " 1", "1s", "1.5", "0x", "1x5", str(2**64):
            with self.subTest(text):
                self.fails(f"not '{text}'", "grab", "--key", text, "x", "y", status=2)

    def test_lost_output_is_a_failure(self):
        for arguments in ["--help"], ["info"], ["list"], ["publish", "x", "in.png"], \
                ["pattern", "x"], ["doctor", "--timeout=60000"]:
            with self.subTest(arguments), open("/dev/full", "w") as full:
                self.fails("No space left", *arguments, stdout=full)

    def test_view_without_a_compositor(self):
        self.environment["XDG_RUNTIME_DIR"] = self.table
        self.publish()
        self.fails("Wayland", "view", "x")

    def test_info(self):
        text = self.tool("info").decode()
        self.assertRegex(text, r"\nnode: ")
        self.assertIn("back end: memfd\nwhy:      memfd: chosen by DXSHARE_BACKEND\n", text)
        self.assertIn(f"table:    {self.table}\n", text)

    def test_bad_environment(self):
        self.environment["DXSHARE_BACKEND"] = "vram"
        self.fails("DXSHARE_BACKEND=vram", "info")
        self.environment["DXSHARE_RUNTIME_DIR"] = "missing"
        for arguments in ["info"], ["list"], ["publish", "x", "in.png"], ["grab", "x", "y"]:
            with self.subTest(arguments):
                self.fails("the runtime folder missing", *arguments)
