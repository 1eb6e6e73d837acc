#!/bin/bash
# Mesa's drivers for AMD, Intel and NVIDIA, on pretend GPUs. See tests/drivers/README.md.
# packages: libvulkan-dev libegl-dev libgles-dev
# debian13: mesa-drm-shim mesa-vulkan-drivers libgl1-mesa-dri libegl-mesa0 libegl1 libgles2
# debian13: vulkan-validationlayers libdrm2 libgbm1 libcap2 libsubunit0
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh
results=$BUILD/drivers status=0
rm -rf "$results" && mkdir -p "$results"

# on GPU COMMAND...: drivers complain at length of the resets that the tests cause.
on() {
	local errors

	{ errors=$(tests/drivers/run "$@" 2>&1 >&3); } 3>&1 || { echo "$errors" && return 1; }
}

for gpu in $(tests/drivers/run --list); do
	echo "$gpu:"
	DXS_TEST_RESULTS=$results/$gpu on "$gpu" "$BUILD/default/tests/drivers/test-drivers" || status=1
	check "the results are those listed" diff -u "tests/drivers/results/$gpu" "$results/$gpu" ||
		status=1
	for program in api/api egl/test-egl; do
		CK_RUN_SUITE=drivers on "$gpu" "$BUILD/default/tests/$program" || status=1
	done
done
exit $status
