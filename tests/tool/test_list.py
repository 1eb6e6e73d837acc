# SPDX-License-Identifier: MIT
"""list, as a table and as JSON."""
import os
import pwd
import socket
from pathlib import Path

from harness import BUILD, PATIENCE, TOOL, Case


class List(Case):
    def test_empty(self):
        self.assertEqual(self.tool("list", "--json"), b"[]\n")
        self.assertEqual(self.tool("list", "--names"), b"")
        self.assertEqual(self.tool("list").split(), b"SIZE FORMAT BACKEND OWNER MUTEX NAME".split())

    def test_json_members(self):
        self.publish()
        self.hold(name="f", fence=2**64 - 2)
        legacy = self.hold().line
        entries = self.listing()
        self.assertEqual(entries["x"], {
            "name": "x", "legacy": False, "type": "resource", "owner": os.geteuid(),
            "dimension": "texture2d", "width": 67, "height": 13, "depth": 1, "mip_levels": 1,
            "array_size": 1, "format": "R8G8B8A8_UNORM", "backend": "memfd",
            "modifier": "0x0000000000000000", "mutex": "free", "key": 0})
        self.assertEqual(entries["f"], {"name": "f", "legacy": False, "type": "fence",
                                        "owner": os.geteuid(), "value": 2**64 - 2})
        self.assertEqual((entries[legacy]["legacy"], entries[legacy]["mutex"]), (True, "none"))

    def test_table(self):
        self.publish("Global\\g")
        legacy = self.hold(format="R8_UNORM", key=9).line
        self.hold(name="e", fence=3)
        self.hold(name="d", dimension=1, format="UNKNOWN", width=100)
        self.hold(name="c", dimension=4, width=2, height=3, depth=4, format="R8_UNORM")
        self.hold(name="b", format="R8_UNORM", key=0, hold=1, abandon=1)
        self.hold(name="a", format="R8_UNORM", key=0, hold=1)
        user = pwd.getpwuid(os.geteuid()).pw_name
        self.assertEqual([" ".join(line.split())
                          for line in self.tool("list").decode().splitlines()[1:]], [
            f"1x1 R8_UNORM memfd {user} held a",
            f"1x1 R8_UNORM memfd {user} abandoned b",
            f"2x3x4 R8_UNORM memfd {user} none c",
            f"100 buffer memfd {user} none d",
            f"- fence - {user} value=3 e",
            f"1x1 R8_UNORM memfd {user} free,key=9 {legacy}",
            f"67x13 R8G8B8A8_UNORM memfd {user} free,key=0 Global\\g"])

    def test_control_characters_are_escaped(self):
        name = 'Global\\"\x1b[2J\n\t\x7f\x9b\u202e\u2028\u2066\xe9\u20ac\U0001f600'
        shown = ('Global\\"\\u001b[2J\\u000a\\u0009\\u007f\\u009b\\u202e\\u2028\\u2066'
                 '\xe9\u20ac\U0001f600')
        self.assertIn(f"published {shown}:", self.publish(name).line)
        self.assertEqual(self.tool("list", "--names").decode(), shown + "\n")
        self.assertTrue(self.tool("list").decode().endswith(f" {shown}\n"))
        self.assertEqual(list(self.listing()), [name])
        self.assertTrue(self.tool("list", "--json").decode().replace("\n", "").isprintable())

    def test_a_stopped_publisher(self):
        self.publish("awake")
        self.stop(self.publish("stopped\x1b\u202e"))
        output, errors = self.finish(self.start(TOOL, "list"))
        self.assertRegex(output.decode(), r"free,key=0 +awake\n.* unavailable +stopped")
        self.assertRegex(errors, r"no process that has .stopped.* answered in time")
        self.assertTrue(errors.strip().isprintable())

    def test_many_silent_holders_share_the_time(self):
        # One after another, these would take longer than the harness waits.
        count = PATIENCE * 4
        self.stop(self.hold(spares=count - 1))
        self.publish("awake")
        entries = self.listing("--timeout=700")
        self.assertEqual(entries.pop("awake")["mutex"], "free")
        self.assertEqual(sum("error" in entry for entry in entries.values()), count)

    def test_it_says_when_there_was_no_time_to_ask(self):
        holders = [self.hold(spares=199) for _ in range(3)]
        for holder in holders:
            self.stop(holder)
        output, errors = self.finish(self.start(TOOL, "list", "--json"))
        unasked = output.count(b"no time left")
        self.assertGreater(unasked, 0)
        self.assertIn(f"no time to ask about {unasked} of the 600 names", errors)

    def test_a_healthy_table_is_listed_whole_however_long_that_takes(self):
        for _ in range(3):
            self.hold(spares=149)
        # 450 descriptions at 10 ms each take far longer than the timeout and its second of grace.
        self.environment.update(SABOTAGE="slow-answers",
                                LD_PRELOAD=str(BUILD / "tests/tool/.libs/saboteur.so"))
        entries = self.listing("--timeout=2000")
        self.assertEqual([entry.get("mutex") for entry in entries.values()], ["none"] * 450)

    def test_a_publisher_that_sends_nonsense(self):
        self.publish()
        path, = Path(self.table).glob("*/*.sock")
        path.unlink()
        impostor = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET))
        impostor.bind(str(path))
        impostor.listen()
        impostor.settimeout(PATIENCE)
        lister = self.start(TOOL, "list", "--json", f"--timeout={PATIENCE * 1000}")
        self.enterContext(impostor.accept()[0]).send(b"nonsense" * 20)
        self.assertIn(b'"error": "the peer sent a malformed', self.finish(lister)[0])

    def test_a_table_that_is_not_private(self):
        self.publish()
        os.chmod(next(Path(self.table).iterdir()), 0o777)
        self.fails("not a private folder", "list")
