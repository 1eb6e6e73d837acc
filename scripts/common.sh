# shellcheck shell=bash
# What ./run's commands and the test stages share. Sourced, in the top folder of the source.

TOP=$PWD
BUILD=$TOP/build
export CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/dxshare
BUILD_PACKAGES=(gcc g++ libc6-dev make autoconf automake libtool pkgconf libdrm-dev libgbm-dev
	libcap-dev libpng-dev)
export VM_PACKAGES=(qemu-system-x86 busybox-static cpio kmod xz-utils)

as_root() {
	if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs the build packages and those named, if any is missing.
need_packages() {
	local package missing=()

	if ! command -v dpkg-query >/dev/null; then
		echo "Not a Debian system: assuming equivalents of ${BUILD_PACKAGES[*]} $*" >&2
		return
	fi
	for package in $(printf '%s\n' "${BUILD_PACKAGES[@]}" "$@" | sort -u); do
		dpkg-query -Wf '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
			missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	echo "Installing missing packages: ${missing[*]}"
	as_root apt-get -qq update
	as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get -qq -o Dpkg::Use-Pty=0 install --no-install-recommends "${missing[@]}" >/dev/null
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
	local output status=0

	output=$("$@" 2>&1) || status=$?
	[ $status = 0 ] || printf '%s\n' "$output" >&2
	return $status
}

# configure_tree NAME [ARGUMENT...]: configures build/NAME, unless it is configured that way.
configure_tree() (
	local tree=$BUILD/$1
	shift
	[ -x configure ] || quietly ./autogen.sh || exit
	if [ -f config.status ]; then
		echo "The source folder is configured in place: run 'make distclean' first." >&2
		exit 1
	fi
	mkdir -p "$tree" && cd "$tree" || exit
	[ -f Makefile ] && [ "$(cat arguments 2>/dev/null)" = "$*" ] && exit
	# libtool starts once for each source file, and much faster in a small shell.
	CONFIG_SHELL=/bin/sh quietly "$TOP/configure" "$@" && printf '%s\n' "$*" >arguments
)

# make_tree NAME [TARGET...]
make_tree() {
	quietly make -C "$BUILD/$1" -j"$(nproc)" "${@:2}"
}

# debian13_tree TARGET...: makes the targets in build/debian13, against Debian 13's libraries.
debian13_tree() (
	# Two stages may ask at once.
	mkdir -p "$BUILD/debian13" && exec 9>"$BUILD/debian13/lock" && flock 9 || exit
	# The root has no Autotools to bring configure up to date with.
	make_tree default Makefile config.h || exit
	# shellcheck disable=SC2016 # for the inner shell
	quietly scripts/debian13.sh run sh -ec 'cd build/debian13
		[ Makefile -nt ../../configure ] && [ Makefile -nt /var/lib/dpkg/status ] ||
			CONFIG_SHELL=/bin/sh ../../configure -q --enable-werror CFLAGS=-O2
		make -s "-j$(nproc)" "$@"' - "$@"
)

# sanitized_tree NAME SANITIZERS TARGET...: makes the targets with clang, in build/NAME.
sanitized_tree() {
	local flags="-g -O1 -fno-omit-frame-pointer -fsanitize=$2 -fno-sanitize-recover=all"

	configure_tree "$1" CC=clang CXX=clang++ --enable-tests "CFLAGS=$flags" "CXXFLAGS=$flags"
	make_tree "$1" "${@:3}"
}
export ADDRESS_SANITIZERS=address,undefined,fuzzer-no-link

# check DESCRIPTION COMMAND...: one test, counted as the suites count theirs.
check() {
	local description=$1
	shift
	if "$@"; then
		echo "ok: $description"
		echo "check: 1 passed, 0 failed, 0 skipped"
	else
		echo "FAILED: $description"
		echo "check: 0 passed, 1 failed, 0 skipped"
		return 1
	fi
}
