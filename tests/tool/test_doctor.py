# SPDX-License-Identifier: MIT
"""doctor, on memfds and lavapipe: sound, with a path broken on purpose, and with parts missing."""
import json
import os
import re
import subprocess
from pathlib import Path

from harness import BUILD, PATIENCE, TOOL, Case

SOUND = ("ok", "skipped", "ok")
BROKEN = ("failed", "skipped", "skipped")
TRIALS = "linear", "tiled", "fence"


class Doctor(Case):
    def setUp(self):
        super().setUp()
        driver, = Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json")
        self.environment.update(VK_DRIVER_FILES=str(driver), MESA_SHADER_CACHE_DISABLE="true")

    def sabotage(self, way):
        self.environment.update(SABOTAGE=way,
                                LD_PRELOAD=str(BUILD / "tests/tool/.libs/saboteur.so"))

    def doctor(self, status, timeout=PATIENCE * 1000):
        """The report, and its paths within the first GPU. EGL cannot use a memfd."""
        output, errors = self.finish(self.start(TOOL, "doctor", "--json", f"--timeout={timeout}"),
                                     status)
        self.assertEqual(errors, "")
        self.report = json.loads(output)
        self.assertEqual(self.report["healthy"], status == 0)
        self.gpu = self.report["gpus"][0]
        self.paths = {(path["writer"]["api"], path["reader"]["api"]): path
                      for path in self.report["paths"]
                      if path["writer"]["node"] == path["reader"]["node"] == self.gpu["node"]
                      and "egl" not in (path["writer"]["api"], path["reader"]["api"])}
        return {ends: tuple(path[trial]["status"] for trial in TRIALS)
                for ends, path in self.paths.items()}

    def assert_broken(self, outcomes, broken, cause):
        self.assertEqual(outcomes, {(writer, reader): BROKEN if broken(writer, reader) else SOUND
                                    for writer in ("cpu", "vulkan")
                                    for reader in ("cpu", "vulkan")})
        for ends, path in self.paths.items():
            if broken(*ends):
                self.assertIn(cause, path["linear"]["cause"])
                self.assertIn("driver", path["linear"]["remedy"])

    def test_every_path_works_and_no_name_is_left(self):
        self.assert_broken(self.doctor(0), lambda *_: False, None)
        self.assertIn("llvmpipe", self.gpu["vulkan"]["renderer"])
        self.assertTrue(self.gpu["vulkan"]["software"])
        self.assertEqual(self.listing(), {})

    def test_its_use_of_vulkan_is_valid(self):
        self.environment.update(
            VK_INSTANCE_LAYERS="VK_LAYER_KHRONOS_validation", VK_LOADER_DEBUG="layer",
            VK_LAYER_ENABLES="VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT")
        errors = self.finish(self.start(TOOL, "doctor", "--verbose", "--timeout=60000"))[1]
        self.assertRegex(errors, "Insert instance layer .?VK_LAYER_KHRONOS_validation")
        self.assertNotRegex(errors, "VUID|SYNC-HAZARD|Validation Error")

    def test_one_wrong_pixel(self):
        self.sabotage("one-pixel")
        self.assert_broken(self.doctor(1), lambda writer, _: writer == "cpu",
                           "some pixels are wrong")

    def test_a_stale_frame(self):
        self.sabotage("stale")
        self.assert_broken(self.doctor(1), lambda *ends: ends == ("cpu", "cpu"),
                           "still show the previous frame")

    def test_a_writer_that_crashes(self):
        self.sabotage("crash-writing")
        self.assert_broken(self.doctor(1), lambda writer, _: writer == "cpu",
                           "the writer, drawing: the process crashed (Segmentation fault)")

    def test_a_reader_that_crashes(self):
        self.sabotage("crash-reading")
        self.assert_broken(self.doctor(1), lambda _, reader: reader == "cpu",
                           "the reader, reading: the process crashed")

    def test_a_hang(self):
        self.sabotage("hang")
        outcomes = self.doctor(1, timeout=6000)
        self.assertEqual((outcomes["cpu", "cpu"], outcomes["cpu", "vulkan"]), (BROKEN, SOUND))
        self.assertIn("the writer, drawing: the process hung",
                      self.paths["cpu", "cpu"]["linear"]["cause"])

    def test_a_fence_that_is_never_signalled(self):
        self.sabotage("lost-signal")
        self.environment["VK_DRIVER_FILES"] = "/nonexistent"
        self.assertEqual(self.doctor(1, timeout=3000),
                         {("cpu", "cpu"): ("ok", "skipped", "failed")})

    def test_the_table_gives_a_cause_and_a_remedy(self):
        self.sabotage("one-pixel")
        text = self.finish(self.start(TOOL, "doctor", "--timeout=60000"), 1)[0].decode()
        note = re.search(r"CPU .*Vulkan +FAILED (\[\d+\]) +- ", text)[1]
        self.assertRegex(text, re.escape(f"\n{note} ") + r".*pixels are wrong.*\n +Remedy: \w")
        self.assertRegex(text, r"Vulkan .*CPU +ok +- \[\d+\] +ok\n")

    def test_without_a_vulkan_driver(self):
        self.environment["VK_DRIVER_FILES"] = "/nonexistent"
        self.assertEqual(self.doctor(0), {("cpu", "cpu"): SOUND})
        self.assertEqual(self.gpu["vulkan"]["status"], "skipped")
        self.assertIn("Vulkan driver", self.gpu["vulkan"]["remedy"])

    def test_with_helper_libraries_that_do_not_load(self):
        for name in "egl", "vulkan":
            Path(f"libdxshare-{name}.so.1").touch()
        self.environment["LD_LIBRARY_PATH"] = f"{os.getcwd()}:{BUILD / '.libs'}"
        self.assertEqual(self.doctor(0), {("cpu", "cpu"): SOUND})
        for name in "egl", "vulkan":
            self.assertIn(f"libdxshare-{name}.so.1", self.gpu[name]["cause"])

    def test_the_command_links_no_graphics_api(self):
        needed = subprocess.check_output(["readelf", "-d", TOOL], text=True)
        self.assertIn("libpng", needed)
        self.assertNotRegex(needed, "(?i)NEEDED.*(egl|gles|vulkan)")

    def test_nothing_works(self):
        self.environment["DXSHARE_DEVICE"] = "in.png"
        self.assertEqual(self.doctor(1), {})
        self.assertIn("in.png is not a DRM device node", self.gpu["cpu"]["cause"])
