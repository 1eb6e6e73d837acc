#!/bin/bash
# Pipelines on GStreamer 1.22 and 1.26, with memfds here and with dma-bufs on virgl. The recipes.
# packages: libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev gstreamer1.0-plugins-base
# packages: qemu-system-x86 qemu-system-gui busybox-static cpio kmod xz-utils xvfb xauth
# packages: libvirglrenderer1 libgl1 libegl-mesa0 libgl1-mesa-dri bubblewrap
# debian13: gcc g++ libc6-dev make pkgconf libdrm-dev libgbm-dev libcap-dev libpng-dev check
# debian13: libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev gstreamer1.0-tools
# debian13: gstreamer1.0-plugins-base gstreamer1.0-gl gstreamer1.0-pipewire pipewire-bin
# debian13: libegl-mesa0 libgles2 libgl1-mesa-dri
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

suite=tests/gstreamer/test-gstreamer
status=0

old() { build/default/$suite; }
new() { scripts/debian13.sh run build/debian13/$suite; }

if [ -z "${DXS_TEST_VM-}" ]; then
	debian13_tree $suite
	echo "GStreamer 1.22:"
	old || status=1
	echo "GStreamer 1.26:"
	new || status=1
	scripts/debian13.sh run tests/gstreamer/recipes || status=1
	tests/vm/run --virgl --timeout 900 "$0" || status=1
	exit $status
fi

export MESA_SHADER_CACHE_DISABLE=true
echo "GStreamer 1.26 on virgl:"
DXS_TEST_BACKEND=auto DXS_TEST_DEVICE=/dev/dri/renderD129 DXS_TEST_RENDERER=virgl new || status=1
echo "GStreamer 1.22 with dumb buffers:"
DXS_TEST_BACKEND=dumb old || status=1
exit $status
