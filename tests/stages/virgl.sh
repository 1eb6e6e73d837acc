#!/bin/bash
# EGL and Wayland: on virgl and llvmpipe in the VM, and on unmodified sway there and here.
# packages: qemu-system-x86 qemu-system-gui busybox-static cpio kmod xz-utils xvfb xauth
# packages: libvirglrenderer1 libgl1 libegl-mesa0 libgl1-mesa-dri sway grim
set -euo pipefail

egl=build/default/tests/egl/test-egl
wayland=build/default/tests/wayland/test-wayland
gpu=/dev/dri/renderD129
status=0

if [ -z "${DXS_TEST_VM-}" ]; then
	echo "wl_shm, on sway's software renderer:"
	tests/wayland/with-sway.sh pixman $wayland | sed '/^skipped: /d' || status=1
	tests/vm/run --virgl "$0" | sed '/^skipped: /d' || status=1
	exit $status
fi

echo "virgl:"
DXS_TEST_BACKEND=gbm DXS_TEST_DEVICE=$gpu DXS_TEST_RENDERER=virgl $egl || status=1

echo "llvmpipe on vgem, which has no native fences:"
DXS_TEST_BACKEND=gbm GBM_ALWAYS_SOFTWARE=1 DXS_TEST_RENDERER=llvmpipe $egl || status=1

echo "linux-dmabuf and linux-drm-syncobj-v1, on the tests' own compositor:"
for suite in negotiation buffers; do
	DXS_TEST_BACKEND=gbm GBM_ALWAYS_SOFTWARE=1 CK_RUN_SUITE=$suite $wayland || status=1
done
for suite in explicit frames; do
	DXS_TEST_BACKEND=dumb CK_RUN_SUITE=$suite $wayland || status=1
done

echo "linux-dmabuf and then wl_shm, on sway on virgl:"
CK_RUN_SUITE=sway tests/wayland/with-sway.sh $gpu sh -ec "
	DXS_TEST_BACKEND=gbm DXS_TEST_DEVICE=$gpu DXS_TEST_RENDERER=virgl $wayland
	CK_RUN_CASE=view_follows_frames_and_gives_the_key_back_when_stopped $wayland" || status=1
exit $status
