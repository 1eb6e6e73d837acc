#!/bin/bash
# Prints a folder that holds Debian's libraries and headers for another architecture, unpacking
# them if need be. It takes no root and leaves the machine's packages alone. To build against it:
#
#   CC="TRIPLET-gcc --sysroot=FOLDER" PKG_CONFIG_SYSROOT_DIR=FOLDER
#   PKG_CONFIG_LIBDIR=FOLDER/usr/lib/MULTIARCH/pkgconfig
#
# It has a C library and a loader of its own, so it also suits "qemu-aarch64 -L FOLDER".
#
# usage: scripts/sysroot.sh i386|arm64
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/common.sh
. scripts/common.sh

case ${1-} in
i386 | arm64) arch=$1 ;;
*) echo "usage: $0 i386|arm64" >&2 && exit 2 ;;
esac
packages=(libc6-dev libdrm-dev libgbm-dev libcap-dev libpng-dev)
root=$CACHE/sysroot-$arch-$(cksum <<<"${packages[*]}" | cut -d' ' -f1)

mkdir -p "$CACHE"
exec 9>"$root.lock"
flock 9
if [ ! -d "$root" ]; then
	work=$(mktemp -d "$root.XXXXXX")
	trap 'rm -rf "$work"' EXIT
	mkdir -p "$work"/{lists/partial,archives/partial,root}
	# With an empty status file, apt fetches every dependency.
	touch "$work/status"
	apt=(-qq -o "APT::Architecture=$arch" -o "APT::Architectures=$arch"
		-o "Dir::State::lists=$work/lists" -o "Dir::State::status=$work/status"
		-o "Dir::Cache=$work" -o Debug::NoLocking=1 -o "APT::Sandbox::User=$(id -un)")
	# Some of the machine's other sources may lack this architecture.
	apt-get "${apt[@]}" update >&2 || :
	apt-get "${apt[@]}" install --download-only --no-install-recommends "${packages[@]}" >&2
	for package in "$work"/archives/*.deb; do dpkg-deb -x "$package" "$work/root"; done
	# Absolute links would lead out to this machine's files.
	find "$work/root" -lname '/*' | while read -r link; do
		ln -sfnr "$work/root$(readlink "$link")" "$link"
	done
	mv "$work/root" "$root"
fi
echo "$root"
