#!/bin/bash
# The plugin in the real libobs: versions 29 and 30 on memfds, and with dma-bufs on virgl.
# packages: libobs-dev sway grim qemu-system-x86 qemu-system-gui busybox-static cpio kmod xz-utils
# packages: xvfb xauth libvirglrenderer1 libgl1 libegl-mesa0 libgl1-mesa-dri
# debian13: gcc g++ libc6-dev make pkgconf libdrm-dev libgbm-dev libcap-dev libpng-dev check
# debian13: libobs-dev libegl-dev libgles-dev libwayland-dev wayland-protocols libgl1-mesa-dri
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

suite=tests/obs/test-obs
gpu=/dev/dri/renderD129
status=0
# Starting libobs costs more than any test, so all run in one process.
export CK_FORK=no

if [ -n "${DXS_TEST_VM-}" ]; then
	# virgl's GBM lacks some formats, such as NV12, which another back end then holds.
	DXS_TEST_BACKEND=auto DXS_TEST_DEVICE=$gpu DXS_TEST_RENDERER=virgl \
		exec tests/wayland/with-sway.sh $gpu build/default/$suite
fi

on_the_host() {
	tests/wayland/with-sway.sh pixman timeout 900 "$@" | sed '/^skipped: /d' ||
		{ echo "FAILED: the suite ended with status $?" && return 1; }
}

echo "Debian 12's libobs, on memfds:"
on_the_host build/default/$suite || status=1

echo "Debian 13's libobs, on memfds:"
{ debian13_tree $suite tools/dxshare && on_the_host scripts/debian13.sh run build/debian13/$suite; } ||
	status=1

echo "Debian 12's libobs, with dma-bufs on virgl:"
tests/vm/run --virgl --timeout 1200 "$0" || status=1
exit $status
