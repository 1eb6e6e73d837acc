#!/bin/bash
# A game in the example wlroots compositor, by screenshots: on pixman, and on GLES2 with virgl.
# packages: qemu-system-x86 qemu-system-gui busybox-static cpio kmod xz-utils xvfb xauth
# packages: libvirglrenderer1 libgl1 libegl-mesa0 libgl1-mesa-dri grim bubblewrap
# debian13: gcc g++ libc6-dev make pkgconf libdrm-dev libgbm-dev libcap-dev libwlroots-0.18-dev
# debian13: wayland-protocols libegl-mesa0 libgl1-mesa-dri
set -euo pipefail

control=tests/compositor/control
suite=build/default/tests/compositor/test-compositor
gpu=/dev/dri/renderD129
status=0

DXSHARE_RUNTIME_DIR=$(mktemp -d)
export DXSHARE_RUNTIME_DIR DXS_TEST_NAMES=$DXSHARE_RUNTIME_DIR
trap 'rm -rf "$DXSHARE_RUNTIME_DIR"' EXIT

# on_two RENDERER: the suite, beside two compositors that show one swap chain.
on_two() {
	$control with "$1" game $control with "$1" game $suite
}

if [ -z "${DXS_TEST_VM-}" ]; then
	$control build
	echo "pixman, with memfds:"
	on_two pixman | sed '/^skipped: /d' || status=1
	tests/vm/run --virgl --timeout 900 "$0" || status=1
	exit $status
fi

echo "pixman, with dma-bufs that carry fences:"
DXS_TEST_BACKEND=dumb CK_RUN_CASE=a_frame_is_not_shown_before_its_fence_signals \
	$control with pixman game $suite || status=1

echo "GLES2 on virgl, with a game that draws with OpenGL ES:"
DXS_TEST_BACKEND=gbm DXS_TEST_DEVICE=$gpu DXS_TEST_RENDERER=virgl on_two $gpu || status=1
exit $status
