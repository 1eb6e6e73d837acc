#!/bin/bash
# Layout, static analysis, scripts and manual pages. $LINT_FILES narrows clang-tidy to some files.
# packages: clang-format clang-tidy shellcheck mandoc git
# debian13: libwlroots-0.18-dev
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

sources() {
	find examples include interop plugins lib drm gbm sync naming util tools tests -type f \( "$@" \) | sort
}

format() {
	sources -name '*.[ch]' -o -name '*.cpp' | xargs clang-format --dry-run --Werror
}

# Folders whose sources need more than the common flags keep them in a file called tidy-flags.
# There @DEBIAN13@ stands for the Debian 13 root.
DEBIAN13=$(scripts/debian13.sh path)
export DEBIAN13
tidy_one() {
	local extra=() standard=-std=c11 output

	[[ $1 != *.cpp ]] || standard=-std=c++17
	[ ! -f "${1%/*}/tidy-flags" ] || read -ra extra <"${1%/*}/tidy-flags"
	extra=("${extra[@]//@DEBIAN13@/$DEBIAN13}")
	# shellcheck disable=SC2046 # pkg-config prints a list of words
	output=$(clang-tidy --quiet "$1" -- "$standard" -include build/default/config.h -Iinclude \
		-iquote . -iquote build/default $(pkg-config --cflags libdrm libpng) "${extra[@]}" 2>&1) ||
		{ printf '%s\n' "$output" && return 1; }
}
export -f tidy_one

# The kernel module in tests/vm compiles only in the kernel's own build.
tidy() {
	# shellcheck disable=SC2016 # for the inner shell
	echo "${LINT_FILES:-$(sources -name '*.c' ! -path 'tests/vm/*' -o -name '*.cpp')}" |
		xargs -n1 -P"$(nproc)" bash -c 'tidy_one "$1"' -
}

scripts() {
	grep -rlE '^(#!/bin/(ba|busybox )?sh|# shellcheck shell=)' .ci run autogen.sh scripts tests tools examples |
		xargs shellcheck -x
}

# At every level. Whether a page is found depends on the machine, so ours are looked up here.
pages() {
	local files missing

	mapfile -t files < <(find man interop plugins -name '*.[1357]')
	missing=$(comm -23 <(awk '$1 == ".Xr" && $2 ~ /^dxs/ { print $2 }' "${files[@]}" | sort -u) \
		<(awk '$1 == ".Nm" { print $2 }' "${files[@]}" | sort -u))
	[ -z "$missing" ] || { echo "references to no page: $missing" && return 1; }
	mandoc -Tlint -Wwarning "${files[@]}" &&
		! { mandoc -Tlint "${files[@]}" 2>/dev/null || :; } | grep -v 'referenced manual not found'
}

status=0
check clang-format format || status=1
check clang-tidy tidy || status=1
check shellcheck scripts || status=1
check mandoc pages || status=1
[ $status = 0 ]
