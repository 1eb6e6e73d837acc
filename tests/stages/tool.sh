#!/bin/bash
# The dxshare command, its completion, the demo and the examples; then the command in the VM.
# packages: python3 python3-png
# packages: qemu-system-x86 busybox-static cpio kmod xz-utils libgl1-mesa-dri
# packages: qemu-system-gui xvfb xauth libvirglrenderer1 libgl1 libegl-mesa0
# packages: mesa-vulkan-drivers vulkan-validationlayers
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
)
tests/vm/run --virgl "tests/tool/guest.sh ${work#"$TOP"/}" || status=1
/usr/bin/python3 -B tests/tool/guest-doctor.py "$work" || status=1
exit $status
