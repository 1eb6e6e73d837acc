#!/bin/bash
# The mutex and shared fences behind GPU work that ends in an error. vgem's fences never do, and
# Debian's kernels have no sw_sync, so this builds a small module for the VM's kernel.
# packages: qemu-system-x86 busybox-static cpio kmod xz-utils libelf1
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

source=tests/vm/failing-fence.c
image=$(tests/vm/make-image 6.12)
module=$image/failing-fence-$(cksum <$source | cut -d' ' -f1).ko

build_module() {
	local release apt headers

	release=$(grep -aom1 '6\.12[-+.0-9a-z]*-amd64' "$image/vmlinuz" | sed -n 1p)
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	mkdir -p "$work"/{lists/partial,module}
	cp $source "$work/module/failing-fence.c"
	echo 'obj-m := failing-fence.o' >"$work/module/Kbuild"

	# Private package lists: the machine's may be missing or stale, and are root's to refresh.
	apt=(-qq -o "Dir::State::lists=$work/lists" -o "Dir::Cache=$work")
	apt+=(-o "APT::Sandbox::User=$(id -un)")
	apt-get "${apt[@]}" update || :
	mapfile -t headers < <(apt-cache "${apt[@]}" depends "linux-headers-$release" |
		awk '/Depends: linux-(headers|kbuild)/ { print $2 }')
	if [ ${#headers[@]} = 0 ]; then
		echo "Debian has no headers for the VM's Linux $release: remove $image to get a newer one."
		return 1
	fi
	env -C "$work" apt-get "${apt[@]}" download "linux-headers-$release" "${headers[@]}"
	for package in "$work"/*.deb; do dpkg-deb -x "$package" "$work"; done

	sed -i "s| /usr/src/| $work/usr/src/|" "$work/usr/src/linux-headers-$release/Makefile"
	quietly make -C "$work/usr/src/linux-headers-$release" M="$work/module" \
		CONFIG_DEBUG_INFO_BTF_MODULES= modules
	mv "$work/module/failing-fence.ko" "$module"
}

[ -f "$module" ] || build_module

# A skip would mean that the guest lacks what this stage is for.
mapfile -t cases < <(sed -nE 's/^TEST_FULL\(([a-z_]+),.*with_failing_work.*/\1/p' tests/api/waiting/*.c)
[ ${#cases[@]} -gt 0 ]
tests/vm/run "
	busybox insmod ${module@Q} || exit
	status=0
	for case in ${cases[*]}; do
		DXS_TEST_BACKEND=dumb CK_RUN_CASE=\$case build/default/tests/api/api || status=1
	done
	exit \$status" | awk '{ print } /^skipped: / { skipped = 1 } END { exit skipped }'
