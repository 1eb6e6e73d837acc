#!/bin/bash
# The core's suites on virgl, a real Mesa driver that maps a texture by copying it from the host.
# packages: qemu-system-x86 qemu-system-gui busybox-static cpio kmod xz-utils xvfb xauth
# packages: libvirglrenderer1 libgl1 libegl-mesa0 libgl1-mesa-dri
set -euo pipefail

# Devices choose for themselves, as users' do: what virgl cannot hold goes to udmabuf. The empty
# folder spares each GBM device Mesa's list of game workarounds, which is slow under emulation.
# shellcheck disable=SC2016
tests/vm/run --virgl '
	export DXS_TEST_BACKEND=auto DXS_TEST_DEVICE=/dev/dri/renderD129 DXS_TEST_RENDERER=virgl
	export MESA_SHADER_CACHE_DISABLE=true
	mount -t tmpfs none /usr/share/drirc.d
	status=0
	for program in api/api conformance/conformance; do
		build/default/tests/$program || status=1
	done
	exit $status' |
	sed -E '/^skipped: [^ ]+ needs |^KMS: |^MESA-LOADER: .* vgem|driver: vgem$/d
		s/^([a-z]+)\(auto\): /\1(virgl): /'
