#!/bin/bash
# The whole product: a Direct3D 11 game on DXVK, in the wlroots compositor, OBS and GStreamer at once.
# packages: libobs-dev libegl-mesa0 libgl1-mesa-dri sway grim bubblewrap python3
# packages: libgstreamer-plugins-base1.0-dev gstreamer1.0-plugins-base gstreamer1.0-tools
# debian13: gcc g++ libc6-dev make pkgconf libdrm-dev libgbm-dev libcap-dev libwlroots-0.18-dev
# debian13: wayland-protocols
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

work=$(mktemp -d -p /tmp)
trap 'rm -rf "$work"' EXIT
export DXSHARE_RUNTIME_DIR=$work DXSHARE_BACKEND=memfd DXVK_LOG_LEVEL=none
export GST_PLUGIN_PATH=$BUILD/default/plugins/gstreamer/.libs GST_REGISTRY=$work/registry

tests/compositor/control build
tests/dxvk/dxvk install 2.6
tests/dxvk/dxvk link 2.6 examples/direct3d/swapchain.cpp -o "$work/game"
# OBS needs a display, and must not lose it with the compositor under test.
tests/wayland/with-sway.sh pixman tests/obs/together.py "$work/game"
