#!/bin/bash
# Kills, misbehaving peers, forks and shortages: on memfds here, and on dma-bufs in the VM. There
# all tracing is forbidden, and a 32-bit build is among the peers, since not every host runs one.
# $DXS_TEST_SEED and $DXS_TEST_ROUNDS steer the random tests; $DXS_TEST_BACKENDS, the VM runs.
# packages: gcc-i686-linux-gnu libc6-dev-i386-cross
# packages: qemu-system-x86 busybox-static cpio kmod xz-utils libgl1-mesa-dri
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

# Its programs name the sysroot's loader and libraries, so they run on a machine that has none.
build_i386() {
	local root libraries link

	root=$(scripts/sysroot.sh i386) || return
	libraries=$root/usr/lib/i386-linux-gnu
	link=-Wl,--dynamic-linker=$root/lib/ld-linux.so.2,--disable-new-dtags
	link+=,-rpath,$libraries:$root/lib/i386-linux-gnu
	configure_tree faults-i386 --host=i686-linux-gnu --enable-werror --disable-{tool,tests} \
		CC="i686-linux-gnu-gcc --sysroot=$root" CFLAGS=-O1 LDFLAGS="$link" \
		PKG_CONFIG_LIBDIR="$libraries/pkgconfig" PKG_CONFIG_SYSROOT_DIR="$root" &&
		make_tree faults-i386 tests/faults/exchange tests/swapchain/other-end
}

faults=build/default/tests/faults/test-faults
swapchain=build/default/tests/swapchain/test-swapchain
rounds=${DXS_TEST_ROUNDS:-60}

# The guest is slow, so it runs only the tests to which the kernel or the back end matters.
in_guest() {
	local selections=(CK_RUN_SUITE={strangers,kills,lies,tampering,forks,signals})

	[ "$1" = gbm ] || selections+=(CK_RUN_CASE=of_descriptors CK_RUN_SUITE=cancelling)
	tests/vm/run --timeout $((600 + rounds)) "
		echo 3 >/proc/sys/kernel/yama/ptrace_scope || exit
		export DXS_TEST_BACKEND=$1 MESA_LOADER_DRIVER_OVERRIDE=kms_swrast
		export DXS_TEST_EXCHANGE32=build/faults-i386/tests/faults/exchange
		export DXS_TEST_OTHER_END32=build/faults-i386/tests/swapchain/other-end
		export DXS_TEST_SEED=${DXS_TEST_SEED:-1} DXS_TEST_ROUNDS=$((rounds / 20 + 10))
		export CK_TIMEOUT_MULTIPLIER=${CK_TIMEOUT_MULTIPLIER:-1} MESA_SHADER_CACHE_DISABLE=true
		status=0
		for selection in ${selections[*]}; do env \$selection $faults || status=1; done
		$swapchain || status=1
		exit \$status"
}

status=0
DXS_TEST_ROUNDS=$rounds $faults || status=1
DXS_TEST_ROUNDS=$((rounds * 5)) $swapchain || status=1
build_i386
for backend in ${DXS_TEST_BACKENDS:-dumb}; do in_guest "$backend" || status=1; done
exit $status
