# SPDX-License-Identifier: MIT
"""The bash completion."""
import os
import re
from pathlib import Path

from harness import HERE, Case

SCRIPT = """. "$0"; COMP_WORDS=(dxshare "$@") COMP_CWORD=$#
_dxshare dxshare "${COMP_WORDS[-1]#\\'}"; printf '%s\\n' "${COMPREPLY[@]}" """


class Completion(Case):
    def offers(self, *words):
        shell = self.start("bash", "-c", SCRIPT, HERE / "../../tools/completion/dxshare", *words)
        output, errors = self.finish(shell)
        self.assertEqual(errors, "")
        return set(output.decode().splitlines()) - {""}

    def test_agrees_with_help(self):
        commands = dict(re.findall(r"^  ([a-z]+) .*\n((?:    .*\n)*)",
                                   self.tool("--help").decode(), re.M))
        self.assertEqual(self.offers(""), {*commands, "--help", "--version"})
        for command, options in commands.items():
            with self.subTest(command):
                self.assertEqual(self.offers(command, "--"),
                                 {"--help", *re.findall(r"--[a-z-]+", options)})

    def test_names(self):
        for name in "one", "two words", "Global\\g":
            self.publish(name)
        legacy = self.hold().line
        self.assertEqual(self.offers("grab", ""), {"one", "two\\ words", "Global\\\\g", legacy})
        self.assertEqual(self.offers("view", "two\\ "), {"two\\ words"})
        self.assertEqual(self.offers("grab", "'Global\\"), {"Global\\g"})
        self.assertEqual(self.offers("grab", "--key", "1", "o"), {"one"})
        self.assertEqual(self.offers("grab", "--key", "=", "1", "o"), {"one"})
        self.assertEqual(self.offers("grab", "--key", ""), set())

    def test_words_that_options_take(self):
        self.assertEqual(self.offers("grab", "--ycbcr", "bt7"), {"bt709", "bt709-full"})
        self.assertEqual(self.offers("view", "--alpha", "s"), {"straight"})
        self.assertEqual(self.offers("pattern", "--size", ""), set())

    def test_a_name_that_readline_splits(self):
        self.publish("cam:front")
        self.assertEqual(self.offers("grab", "cam", ":", "f"), {"front"})
        self.assertEqual(self.offers("grab", "cam", ":", "front", ""), {"in.png"})

    def test_names_are_never_run(self):
        self.publish("$(touch ran)")
        self.assertEqual(self.offers("grab", ""), {"\\$\\(touch\\ ran\\)"})
        self.publish("a'$(touch ran)")
        self.assertEqual(self.offers("grab", "'a"), {"a'\\''$(touch ran)"})
        self.assertEqual(os.listdir(), ["in.png"])

    def test_files(self):
        Path("notes.txt").touch()
        Path("a b.PNG").touch()
        self.assertEqual(self.offers("publish", "x", ""), {"in.png", "a b.PNG"})
        self.assertEqual(self.offers("grab", "x", "i"), {"in.png"})
        self.assertEqual(self.offers("publish", ""), set())
