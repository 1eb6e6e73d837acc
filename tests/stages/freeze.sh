#!/bin/bash
# What a release promises to keep: the ABI, the exported names, their manual and the shared formats.
# packages: abigail-tools man-db mandoc
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh
export LC_ALL=C

tree=$BUILD/default
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Only the data: installing a library would relink it in the build tree.
quietly make -C "$tree" install-data DESTDIR="$work" includedir=/include mandir=/man
tests/release/describe-abi "$work/abi"
tests/release/prototypes | cut -d' ' -f1,2 >"$work/declared"

# "NAME@@NODE" for each symbol. The nodes themselves are absolute symbols.
exported() {
	nm -D --defined-only "$tree/.libs/$1.so" | awk '$2 != "A" { print $3 }' | sort |
		# That library also stands in for DXVK's entry points, which Direct3D's headers declare.
		grep -vE '^(CreateDXGIFactory|D3D1[01]|Direct3DCreate9).*@@DXSHARE_DXVK_'
}

# none PROBLEM: fails if there is any input.
none() {
	! sed "s/^/$1: /" | grep .
}

# The headers, where even a renamed member breaks a program, and then the library itself.
abi_is_kept() {
	abidiff --harmless "tests/release/abi/$1.abi" "$work/abi/$1.abi" &&
		quietly abidiff --no-architecture --no-added-syms "tests/release/abi/$1.abi" "$tree/.libs/$1.so" && return
	echo "If this only adds to the interface, run tests/release/describe-abi."
	return 1
}

exports_match_headers() {
	local node=${1#lib}

	node=${node^^}
	exported "$1" | sed "/^dxs_[a-z0-9_]*@@${node/-/_}_[0-9.]*$/d" |
		none "no prefix or no version node" &&
		diff --label declared --label exported -U0 \
			<(sed -n "s/^$1 //p" "$work/declared" | sort) <(exported "$1" | cut -d@ -f1)
}

each_has_a_page() {
	cut -d' ' -f2 "$work/declared" | xargs man -M "$work/man" -w -s 3 >/dev/null
}

each_has_a_test() {
	find "$tree/tests" -name '*.o' ! -path '*/tests/bench/*' -exec nm -u {} + |
		awk '{ print $2 }' | sort -u | comm -13 - <(cut -d' ' -f2 "$work/declared" | sort) |
		none "no test calls"
}

core_needs_little() {
	readelf -d "$tree/.libs/libdxshare.so" | sed -n 's/.*(NEEDED).*\[\(.*\)\]/\1/p' |
		sed -E '/^(lib(c|drm|gbm|cap)|ld-linux.*)\.so/d' | none "the core needs"
}

# pages_compile synopses|examples FOLDER...
pages_compile() {
	find "${@:2}" -type f -exec tests/release/pages "$1" "$work/include" {} +
}

includes_point_one_way() {
	find include util drm gbm sync naming lib interop plugins tools examples -name '*.[ch]' \
		-exec awk -f tests/release/includes.awk {} +
}

readme_shows_the_example() {
	diff -u <(tail -n+2 examples/producer.c) \
		<(awk '/^```/ { inside = $0 == "```c"; next } inside' README.md)
}

status=0
for library in $(basename -as .abi {tests/release,"$work"}/abi/*.abi | sort -u); do
	check "$library keeps its ABI" abi_is_kept "$library" || status=1
	check "$library exports what it declares" exports_match_headers "$library" || status=1
done
check "macros and enumerators keep their values" \
	diff -U0 {tests/release,"$work"}/abi/constants || status=1
check "man finds every function" each_has_a_page || status=1
check "a test calls every function" each_has_a_test || status=1
check "every SYNOPSIS compiles" pages_compile synopses "$work/man/man3" || status=1
check "every example in the manual compiles" pages_compile examples "$work"/man/man[37] || status=1
check "the core needs only libc, libdrm, libgbm and libcap" core_needs_little || status=1
check "includes point one way" includes_point_one_way || status=1
check "the README shows the example as it is" readme_shows_the_example || status=1
"$tree/tests/release/test-formats" || status=1
[ $status = 0 ]
