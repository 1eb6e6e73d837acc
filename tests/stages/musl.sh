#!/bin/bash
# Compiles and links the core and the COM layer against musl, with warnings as errors. Debian has no
# libdrm, libgbm or libcap for musl, so only their symbols may stay undefined, and nothing is run.
# packages: musl-tools
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

tree=$BUILD/musl

# Only the kernel's and the dependencies' headers, so that none of glibc's can stand in.
link_headers() {
	local own

	own=/usr/include/$(gcc -dumpmachine)
	rm -rf "$tree"
	mkdir -p "$tree/include/sys"
	ln -s /usr/include/{linux,asm-generic,libdrm,gbm.h,xf86drm.h,xf86drmMode.h} "$own/asm" "$tree/include"
	ln -s /usr/include/sys/capability.h "$tree/include/sys"
}

builds() {
	local sources

	mapfile -t sources < <(find lib drm gbm sync naming util interop/{com,direct3d} -name '*.c')
	musl-gcc -std=c11 -Wall -Werror -pthread -shared -fPIC -D_GNU_SOURCE -DPACKAGE_VERSION='"0"' \
		-Iinclude -iquote . -isystem "$tree/include" -isystem "$tree/include/libdrm" \
		"${sources[@]}" -o "$tree/libdxshare.so"
}

symbols() {
	nm --dynamic --format=just-symbols "$@" | sort -u
}

links() {
	local missing

	[ -f "$tree/libdxshare.so" ] || return
	missing=$(comm -23 <(symbols --undefined-only "$tree/libdxshare.so") \
		<(symbols --defined-only /lib/ld-musl-*.so.1) |
		grep -Ev '^(drm[A-Z]|gbm_|cap_|_ITM_|__(de)?register_frame_info)') || :
	[ -z "$missing" ] || { echo "musl lacks: $missing" && return 1; }
}

link_headers
status=0
check "the core and the COM layer compile against musl" builds || status=1
check "musl has every function that they call" links || status=1
[ $status = 0 ]
