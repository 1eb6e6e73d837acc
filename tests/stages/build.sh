#!/bin/bash
# Builds every part and every test program in build/default, with warnings as errors.
# packages: check libegl-dev libgles-dev libvulkan-dev libwayland-dev wayland-protocols
# packages: mingw-w64-common directx-headers-dev libxshmfence-dev libpipewire-0.3-dev
# packages: libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev libobs-dev
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

configure_tree default --enable-werror --enable-tool --enable-tests
make_tree default
make_tree default check TESTS=
