#!/bin/bash
# The core's suites on a real DRM stack: each dma-buf back end, under a new and an old kernel.
# packages: qemu-system-x86 busybox-static cpio kmod xz-utils libgl1-mesa-dri
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

# in_guest KERNEL BACKEND...
in_guest() {
	# Each GBM device would otherwise search for drivers and parse Mesa's list of game
	# workarounds, which is slow under emulation.
	tests/vm/run --kernel "$1" "
		export MESA_LOADER_DRIVER_OVERRIDE=kms_swrast GALLIUM_DRIVER=llvmpipe
		mount -t tmpfs none /usr/share/drirc.d
		dmesg | grep -oE 'crng init done|Booting Node' | xargs echo boot: \$(nproc)
		status=0
		for backend in ${*:2}; do
			for program in api/api conformance/conformance; do
				DXS_TEST_BACKEND=\$backend build/default/tests/\$program || status=1
			done
		done
		exit \$status" >"$logs/$1" 2>&1
}

# skips KERNEL PATTERN: whether a test was skipped for such a reason.
skips() {
	grep -qE "^skipped: .* needs ($2)" "$logs/$1"
}

# A guest that lacked what the tests need would pass by skipping them.
guests_are_as_assumed() {
	! skips 6.12 'vgem|root|timeline' && ! skips 6.1 'vgem|root' && skips 6.1 timeline
}

# In the other order, a guest crashes now and then: see tests/vm/run.
guests_boot_safely() {
	[ "$(grep -h '^boot: ' "$logs"/* | uniq)" = "boot: 2 crng init done Booting Node" ]
}

status=0
in_guest 6.1 gbm dumb &
in_guest 6.12 gbm dumb udmabuf || status=1
wait $! || status=1

for kernel in 6.12 6.1; do
	# Mesa complains when an automatic device tries a render node, which has no dumb buffers.
	sed -E "/^skipped: |^KMS: |^boot: /d; s/^([a-z]+\([a-z]+)\): /\1,linux-$kernel): /" "$logs/$kernel"
done
check "both guests have vgem, and only Linux 6.12 has timelines" guests_are_as_assumed || status=1
check "both guests start a second processor, once their random generator is ready" \
	guests_boot_safely || status=1
[ $status = 0 ]
