#!/bin/bash
# libdxshare-dxvk on DXVK 2.6 and on sid's newest, with lavapipe, under the validation layers.
# packages: libvulkan-dev mingw-w64-common directx-headers-dev clang python3 python3-png
# packages: qemu-system-x86 busybox-static cpio kmod xz-utils
# debian13: vulkan-validationlayers libsubunit0 libpng16-16t64
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh
status=0

tests/dxvk/dxvk install 2.6
versions=(2.6)
if tests/dxvk/dxvk install sid; then versions+=(sid); fi

# skip_if_no_sid COMMAND...: passes on the output of tests that ran on 2.6. If sid's DXVK is missing,
# it also counts as many tests as skipped.
skip_if_no_sid() {
	"$@" | awk -v missing=$((${#versions[@]} == 1)) '
		{ print }
		/^[^ ]+: [0-9]+ passed, [0-9]+ failed, [0-9]+ skipped$/ { n += $2 + $4 + $6 }
		END {
			if (missing)
				printf "skipped: the same on sid, whose DXVK could not be installed\n" \
					"sid: 0 passed, 0 failed, %d skipped\n", n
		}'
}

on_the_host() {
	local version failed=0

	for version in "${versions[@]}"; do
		echo "DXVK $version, on memfds:"
		tests/dxvk/suite "$version" || failed=1
		tests/dxvk/programs.sh "$version" || failed=1
	done
	return $failed
}

# The code of docs/porting.md, as one file.
guide() {
	# shellcheck disable=SC2016 # Markdown's backquotes
	sed -n '/^```cpp$/,/^```$/{/^```/!p;}' docs/porting.md
}

compiles_for_windows() {
	clang++ --target=x86_64-w64-mingw32 -isystem /usr/share/mingw-w64/include -Iinclude \
		-std=c++17 -fsyntax-only -Wall -Wextra -Werror -Wno-ignored-attributes -x c++ "$@"
}

guide >"$BUILD/default/tests/dxvk/guide.cpp"
check "the plain examples and the guide compile with mingw-w64's headers" compiles_for_windows \
	examples/direct3d/{producer,consumer}.cpp "$BUILD/default/tests/dxvk/guide.cpp" || status=1
for version in "${versions[@]}"; do
	check "the guide compiles with the headers of DXVK $version" tests/dxvk/dxvk link "$version" \
		-fsyntax-only "$BUILD/default/tests/dxvk/guide.cpp" || status=1
done

skip_if_no_sid on_the_host || status=1
skip_if_no_sid tests/vm/run --timeout 1200 "
	export DXS_TEST_BACKEND=udmabuf CK_TIMEOUT_MULTIPLIER=5
	status=0
	for version in ${versions[*]}; do
		echo \"DXVK \$version, on dma-bufs in the VM:\"
		tests/dxvk/suite \$version frames lifetime swapchain || status=1
	done
	exit \$status" || status=1
[ $status = 0 ]
