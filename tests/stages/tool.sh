#!/bin/bash
# The dxshare command, its completion, the demo and the examples; then the command in the VM
# and on the pretend GPUs.
# packages: python3 python3-png
# packages: qemu-system-x86 busybox-static cpio kmod xz-utils libgl1-mesa-dri
# packages: qemu-system-gui xvfb xauth libvirglrenderer1 libgl1 libegl-mesa0
# packages: mesa-vulkan-drivers vulkan-validationlayers
# debian13: mesa-drm-shim libgl1-mesa-dri libegl-mesa0 libegl1 libgles2 mesa-vulkan-drivers
# debian13: libpng16-16t64 libwayland-client0 libcap2
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

status=0
# Debian's own Python, which is the one that has python3-png.
/usr/bin/python3 -B tests/tool/harness.py "$BUILD/default" || status=1

# The guest is sure to see only the current folder.
work=$(mktemp -d "$BUILD/tool-XXXXXX")
trap 'rm -rf "$work"' EXIT
(
	export DXSHARE_RUNTIME_DIR=$work LD_LIBRARY_PATH=$BUILD/default/.libs
	dxshare=$BUILD/default/tools/.libs/dxshare
	# A width that needs padding, and no two rows alike.
	exec 3< <(exec "$BUILD/default/tests/tool/holder" name=x width=67 height=13 \
		texels="$(od -An -vtx1 -N $((67 * 13 * 4)) /dev/urandom | tr -d ' \n')")
	trap 'kill $!' EXIT
	read -r _ <&3
	"$dxshare" grab x "$work/noise.png"
	kill $!
	"$dxshare" pattern --size 67x35 --fps 0.01 card >/dev/null &
	"$dxshare" grab --timeout 60000 card "$work/card.png"
)
tests/vm/run --virgl "tests/tool/guest.sh ${work#"$TOP"/}" || status=1
for gpu in amd-navi21 intel-tigerlake nvidia-model; do
	DXSHARE_RUNTIME_DIR=$work LD_LIBRARY_PATH=$BUILD/default/.libs tests/drivers/run $gpu \
		"$BUILD/default/tools/.libs/dxshare" doctor --json --timeout 60000 \
		>"$work/pretend-$gpu.json" || :
done
/usr/bin/python3 -B tests/tool/doctor-reports.py "$work" || status=1
exit $status
