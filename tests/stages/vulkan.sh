#!/bin/bash
# libdxshare-vulkan and its example on lavapipe, under the validation layers.
# packages: libvulkan-dev mesa-vulkan-drivers vulkan-validationlayers libgl1-mesa-dri
# debian13: mesa-vulkan-drivers vulkan-validationlayers libdrm2 libgbm1 libcap2 libsubunit0
# packages: qemu-system-x86 busybox-static cpio kmod xz-utils
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh
status=0

echo "Debian 12's lavapipe, on memfds:"
VK_DRIVER_FILES=$(echo /usr/share/vulkan/icd.d/lvp_icd*.json) \
	DXS_TEST_EXAMPLE=$BUILD/default/examples/vulkan-producer MESA_SHADER_CACHE_DISABLE=true \
	"$BUILD/default/tests/vulkan/test-vulkan" || status=1

root=$(scripts/debian13.sh path)
tests/vm/run "tests/vulkan/guest ${root@Q}" || status=1
exit $status
