#!/bin/bash
# libdxshare-com through Direct3D's own headers, and the program in docs/com.md.
# packages: mingw-w64-common directx-headers-dev mesa-vulkan-drivers vulkan-validationlayers
# packages: qemu-system-x86 busybox-static cpio kmod xz-utils libgl1-mesa-dri
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh
status=0

"$BUILD/default/tests/com/test-com" || status=1
VK_DRIVER_FILES=$(echo /usr/share/vulkan/icd.d/lvp_icd*.json) MESA_SHADER_CACHE_DISABLE=true \
	"$BUILD/default/tests/com/test-porting" || status=1

# The suites that move most pixels, or ask for the GPU. The rest do not depend on the back end.
# shellcheck disable=SC2016 # for the guest's shell
tests/vm/run '
	export DXS_TEST_BACKEND=gbm MESA_LOADER_DRIVER_OVERRIDE=kms_swrast
	status=0
	for suite in sequences-cxx copies adapters d3d9-kinds; do
		CK_RUN_SUITE=$suite build/default/tests/com/test-com || status=1
	done
	exit $status' || status=1
exit $status
