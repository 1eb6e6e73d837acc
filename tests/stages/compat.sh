#!/bin/bash
# Release 1.0, built from git history: as a peer of today's library in both directions, here and
# with GPU work in the VM, and its own programs and test suites on today's libraries.
# packages: git mingw-w64-common directx-headers-dev
# packages: qemu-system-x86 busybox-static cpio kmod xz-utils
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

release=8554e38
if ! commit=$(git rev-parse -q --verify "$release^{commit}" 2>/dev/null); then
	echo "skipped: the comparison with release 1.0 needs commit $release in the git history"
	echo "compat: 0 passed, 0 failed, 1 skipped"
	exit
fi

# Its programs contain this path, and the VM can read it.
old=$CACHE/release-$commit
current=$BUILD/default/.libs
suites=(tests/api/api tests/conformance/conformance tests/com/test-com)
work=$(mktemp -d "$BUILD/compat.XXXXXX")
trap 'rm -rf "$work"' EXIT

build_release() (
	mkdir -p "$CACHE"
	exec 9>"$old.lock"
	flock 9
	[ ! -f "$old/built" ] || exit 0
	rm -rf "$old" && mkdir "$old" && git archive "$commit" | tar -xC "$old" && cd "$old" &&
		quietly ./autogen.sh &&
		CONFIG_SHELL=/bin/sh quietly ./configure CFLAGS=-O0 CXXFLAGS=-O0 \
			--disable-dependency-tracking --enable-{tests,tool,com} \
			--disable-{egl,vulkan,wayland,bench} &&
		quietly make -j"$(nproc)" "${suites[@]}" tools/dxshare &&
		touch built
)

# on_current PROGRAM [ARGUMENT...]: one of the release's programs, on today's libraries.
on_current() {
	local libraries

	libraries=$(LD_LIBRARY_PATH=$current ldd "$old/$1" | grep libdxshare) || return
	! grep -v "=> $current/" <<<"$libraries" || return
	LD_LIBRARY_PATH=$current "$old/$1" "${@:2}"
}

# suite_passes PROGRAM: but for the tests that expect what was a wrong result.
suite_passes() {
	local log=$work/${1##*/}.log

	# One of those ends only at its timeout, which is 120 s unless it is scaled.
	CK_TIMEOUT_MULTIPLIER=${CK_TIMEOUT_MULTIPLIER:-0.35} DXS_TEST_BACKEND=memfd \
		on_current "$1" >"$log" 2>&1 || :
	sed -nE 's/^([a-z-]+)\(memfd\): ([0-9]+) passed, ([0-9]+) failed.*/\1 of 1.0: \2 pass, \3 differ/p' \
		"$log" | grep . || { cat "$log" && return 1; }
	! grep -E '^[^ ]+:[0-9]+:[EF]:' "$log" |
		grep -vFf <(sed -nE 's/^[^#[:space:]].*/:&:/p' tests/compat/corrected)
}

released_tool() { LD_LIBRARY_PATH=$old/.libs "$old/tools/.libs/dxshare" "$@"; }
relinked_tool() { on_current tools/.libs/dxshare "$@"; }
current_tool() { LD_LIBRARY_PATH=$current "$BUILD/default/tools/.libs/dxshare" "$@"; }

# tools_meet PUBLISHER READER: the reader lists the name, and grabs the picture that was published.
tools_meet() (
	export DXSHARE_RUNTIME_DIR DXSHARE_BACKEND=memfd
	DXSHARE_RUNTIME_DIR=$(mktemp -d /dev/shm/compat.XXXXXX)
	set -m
	"$1" publish picture docs/picture.png >/dev/null &
	# shellcheck disable=SC2064 # the job is known now
	trap "kill -- -$!; wait; rm -rf $DXSHARE_RUNTIME_DIR" EXIT
	set +m
	until "$2" list | grep picture >/dev/null; do
		kill -0 $! && sleep 0.05 || exit
	done
	"$1" grab picture "$work/own.png" && "$2" grab picture "$work/other.png" &&
		cmp "$work/own.png" "$work/other.png"
)

build_release
cc -std=c11 -D_GNU_SOURCE -I"$old/include" tests/compat/peer.c -L"$old/.libs" -ldxshare -ldl \
	-o "$work/peer"
mixed=(env "DXS_TEST_PEER=$work/peer" "DXS_TEST_RELEASED=$old/.libs" "DXS_TEST_CURRENT=$current"
	"$BUILD/default/tests/compat/mixed")

status=0
"${mixed[@]}" | grep -v '^skipped: ' || status=1
tests/vm/run "${mixed[*]@Q}" | sed 's/^mixed(memfd)/mixed(vm)/' || status=1
for suite in "${suites[@]}"; do
	check "1.0's ${suite##*/} suite passes on today's libraries" suite_passes "$suite" || status=1
done
check "today's dxshare reads what 1.0's publishes" tools_meet released_tool current_tool || status=1
check "1.0's dxshare reads what today's publishes" tools_meet current_tool released_tool || status=1
check "1.0's dxshare runs on today's library" tools_meet relinked_tool released_tool || status=1
[ $status = 0 ]
