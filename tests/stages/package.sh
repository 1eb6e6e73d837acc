#!/bin/bash
# Every way to get the library: a clone, the tarball, Debian's packages, and the core by itself.
# Everything is built and installed in a temporary folder.
# packages: git xz-utils clang gcc-aarch64-linux-gnu libc6-dev-arm64-cross
# packages: build-essential debhelper lintian
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

work=$(mktemp -d)
# distcheck leaves read-only folders behind when it fails.
trap 'chmod -R u+w "$work" && rm -rf "$work"' EXIT
clone=$work/clone
use_installed=$TOP/tests/release/use-installed
# The stage "build" has compiled the same sources with the optimiser.
fast=(CFLAGS=-O0 CXXFLAGS=-O0)
MAKEFLAGS=-j$(nproc)
# libtool starts once for each source file, and much faster in a small shell.
export MAKEFLAGS CONFIG_SHELL=/bin/sh XZ_OPT=-0

# Of the files as they are now, committed or not.
make_clone() {
	local git=(git --git-dir="$work/origin.git" --work-tree="$TOP")

	git init -q --bare "$work/origin.git" &&
		"${git[@]}" add --all &&
		"${git[@]}" -c user.name=test -c user.email=test@invalid -c commit.gpgsign=false \
			commit -q --no-verify -m Snapshot &&
		git clone -q "file://$work/origin.git" "$clone"
}

# configure_core SOURCE SYSROOT [ARGUMENT...]: pkg-config knows three libraries, so configure must
# find out that it can build no more. libdxshare-com would need nothing.
configure_core() {
	local modules module folder

	modules=$(mktemp -d -p "$work")
	for module in libdrm gbm libcap; do
		folder=$(pkg-config --variable=pcfiledir "$module")
		[ -z "$2" ] || folder=$2/usr/lib/aarch64-linux-gnu/pkgconfig
		cp "$folder/$module.pc" "$modules" || return
	done
	PKG_CONFIG_LIBDIR=$modules PKG_CONFIG_PATH='' PKG_CONFIG_SYSROOT_DIR=$2 \
		"$1/configure" --enable-werror --disable-com "${fast[@]}" "${@:3}"
}

make_core() {
	make && [ "$(echo .libs/*.so)" = .libs/libdxshare.so ]
}

# The tarball must be whole even if it is made where no optional part can be built.
prepare() (
	make_clone && cd "$clone" && ./autogen.sh &&
		configure_core . '' CC=gcc --prefix="$work/prefix" && make dist &&
		mkdir "$work/source" && tar -xf libdxshare-*.tar.xz -C "$work/source" --strip-components=1
)

# distcheck misses the files that only the stages use.
tarball_is_whole() {
	local file status=0

	while read -r file; do
		[ -e "$work/source/$file" ] || { echo "not in the tarball: $file" && status=1; }
	done < <(git -C "$clone" ls-files '*/*' README.md LICENSE ':!.ci' ':!*.gitignore')
	return $status
}

in_clone() (
	cd "$clone" && make_core && make install && "$use_installed" "$work/prefix/lib" &&
		! git status --porcelain | sed 's/$/: changed by the build, or not ignored/' | grep .
)

# Its "make installcheck" runs use-installed on what it has installed from the tarball. VERBOSE
# prints the log of a test that fails, since the folder is removed afterwards.
distcheck() {
	VERBOSE=1 make -C "$clone" distcheck DISTCHECK_CONFIGURE_FLAGS="--enable-tests ${fast[*]}"
}

# From the tarball, whose version they must have. This builds every part in the source folder.
build_packages() (
	mkdir "$work/debian" && tar -xf "$clone"/libdxshare-*.tar.xz -C "$work/debian" &&
		cd "$work/debian/libdxshare-$(dpkg-parsechangelog -l "$clone/debian/changelog" -S Version)" &&
		DEB_BUILD_OPTIONS="nocheck noopt noautodbgsym" DPKG_GENSYMBOLS_CHECK_LEVEL=4 \
			dpkg-buildpackage --no-sign --build-profiles=nocheck -z1
)

lint_packages() {
	lintian --fail-on error,warning "$work"/debian/*.changes
}

# They have no maintainer scripts, so unpacking installs them. dpkg itself would run this machine's
# hooks, even for another root.
use_packages() {
	local root=$work/root libdir file

	libdir=/usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)
	for file in "$work"/debian/*.deb; do dpkg-deb --extract "$file" "$root" || return; done
	for file in man/man1/dxshare.1.gz man/man3/dxs_resource_unmap.3.gz \
		bash-completion/completions/dxshare doc/libdxshare1/dxshare-global.conf \
		doc/libdxshare/{docs/porting.md,examples/producer.c} obs/obs-plugins/dxshare; do
		ls -L "$root/usr/share/$file" || return
	done
	ls "$root$libdir"/{gstreamer-1.0/libgstdxshare.so,obs-plugins/dxshare.so} &&
		LD_LIBRARY_PATH=$root$libdir "$root/usr/bin/dxshare" --version &&
		"$use_installed" "$libdir" "$root"
}

core_with_clang() (
	mkdir "$work/clang" && cd "$work/clang" && configure_core ../source '' CC=clang && make_core
)

# The sysroot also lacks the other libraries' headers.
core_for_aarch64() (
	root=$(scripts/sysroot.sh arm64) && mkdir "$work/aarch64" && cd "$work/aarch64" &&
		configure_core ../source "$root" --host=aarch64-linux-gnu \
			CC="aarch64-linux-gnu-gcc --sysroot=$root" &&
		make_core && [[ $(readelf -h .libs/libdxshare.so) == *AArch64* ]]
)

check "a clone configures and makes the tarball" quietly prepare
status=0
check "the tarball has every file" tarball_is_whole || status=1
check "the clone builds the core alone with gcc, installs and is usable" quietly in_clone || status=1

# Beside the rest, as much of either keeps only one processor busy.
check "make distcheck passes, and its installation is usable" quietly distcheck &
if check "Debian's packages build" quietly build_packages; then
	check "lintian has no error and no warning" quietly lint_packages || status=1
	check "the packages install and are usable" quietly use_packages || status=1
else
	status=1
fi
check "the core builds alone with clang" quietly core_with_clang || status=1
check "the core builds alone for aarch64" quietly core_for_aarch64 || status=1
wait $! && [ $status = 0 ]
