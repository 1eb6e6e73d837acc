# SPDX-License-Identifier: MIT
"""Checks the doctor's reports from the VM and the pretend GPUs.

usage: doctor-reports.py FOLDER
"""
import json
import sys
from pathlib import Path

VGEM, VIRGL = "/dev/dri/card0", "/dev/dri/renderD129"


def load(name):
    report = json.loads(Path(sys.argv[1], name).read_text())
    return report, {(*path["writer"].values(), *path["reader"].values()):
                    [path[trial]["status"] for trial in ("linear", "tiled", "fence")]
                    for path in report["paths"]}


def sound():
    report, paths = load("sound.json")
    gpus = {gpu["node"]: gpu for gpu in report["gpus"]}
    assert len(paths) == 36, report
    assert "virgl" in gpus[VIRGL]["egl"]["renderer"] and gpus[VGEM]["egl"]["software"], gpus
    for ends, (linear, tiled, fence) in paths.items():
        from_node, from_api, to_node, to_api = ends
        on_virgl = {from_node, to_node} == {VIRGL} and "vulkan" not in ends
        # Mesa 22.3's llvmpipe crashes on another device's dma-buf, and the doctor says so.
        if (from_node, to_node, to_api) != (VIRGL, VGEM, "egl"):
            assert "failed" not in (linear, tiled, fence), ends
        if on_virgl or VIRGL not in ends or "egl" not in ends:
            assert linear == fence == "ok", ends
        if on_virgl and "egl" in (from_api, to_api):
            assert tiled == "ok", ends


def broken():
    report, paths = load("broken.json")
    assert not report["healthy"] and len(paths) == 4, report
    for (_, writer, _, _), statuses in paths.items():
        assert statuses[0] == ("failed" if writer == "cpu" else "ok"), paths
    assert paths[VIRGL, "cpu", VIRGL, "egl"][1] == "failed", paths


def pretend(gpu):
    """These GPUs take every command and run none, so all that is wrong is their pixels."""
    report, paths = load(f"pretend-{gpu}.json")
    assert not report["healthy"] and len(paths) == 9, report
    for path in report["paths"]:
        if path["writer"]["api"] == path["reader"]["api"] == "cpu":
            assert path["linear"]["status"] == path["fence"]["status"] == "ok", path
            continue
        assert path["tiled"]["status"] == "failed" and int(path["tiled"]["modifier"], 16), path
        assert "pixels are wrong" in path["tiled"]["cause"], path
        if gpu == "nvidia-model" and path["writer"]["api"] == "egl":
            assert "cannot draw to linear" in path["linear"]["cause"], path
        else:
            assert "pixels are wrong" in path["linear"]["cause"], path


sound()
broken()
for name in "amd-navi21", "intel-tigerlake", "nvidia-model":
    pretend(name)
print("doctor on GPUs: 5 passed, 0 failed, 0 skipped")
