#!/bin/bash
# Builds whole programs with DXVK's own headers and libraries, and runs them as a porter would.
#
# usage: tests/dxvk/programs.sh VERSION
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

version=$1 status=0
dxvk=$(tests/dxvk/dxvk path "$version") ours=$BUILD/default/.libs
work=$(mktemp -d -p /tmp)
trap 'rm -rf "$work"' EXIT
export DXSHARE_RUNTIME_DIR=$work DXSHARE_BACKEND=memfd DXVK_LOG_LEVEL=none

run() {
	tests/dxvk/dxvk run "$version" "$@"
}

# exits_with STATUS COMMAND...
exits_with() {
	local got=0

	"${@:2}" || got=$?
	[ $got = "$1" ] || { echo "the exit status is $got, not $1" && return 1; }
}

examples_trade_frames() {
	run "$work/producer" 20 | {
		read -r _ && run "$work/consumer"
	} | diff - <(seq -f 'frame %g' 20)
}

# The shell prints its process id, and then becomes the game.
swapchain_example_is_seen() {
	# shellcheck disable=SC2016 # for the inner shell
	run sh -c 'echo $$ && exec "$0" game 800x48' "$work/swapchain" | {
		read -r game && read -r _ || exit
		trap 'kill "$game"' EXIT
		LD_LIBRARY_PATH=$ours "$BUILD/default/tools/.libs/dxshare" grab game "$work/frame.png"
	} && /usr/bin/python3 - "$work/frame.png" <<-'END'
		import png, sys
		rows = list(png.Reader(sys.argv[1]).asRGBA8()[2])
		corners = [tuple(rows[y][4 * x:4 * x + 3]) for y in (0, 31) for x in (0, 799)]
		assert corners == [(255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)], corners
	END
}

# The program's own run path is all that leads to the folder. The linker has dropped DXVK.
bundle_runs() {
	mkdir -p "$work/game/lib" &&
		cp -P "$dxvk"/lib/libdxvk_{dxgi,d3d11}.so.* "$ours"/libdxshare{,-vulkan,-dxvk}.so.* \
			"$work/game/lib" || return
	# Until they are installed, libtool's libraries name the build folder. Spoil that name.
	sed -i "s,$ours,${ours//?/x},g" "$work"/game/lib/libdxshare*.so.*.*.*
	# shellcheck disable=SC2016 # for the dynamic linker
	scripts/debian13.sh run g++ "$work/preloaded.o" -o "$work/game/game" -L"$ours" -L"$dxvk/lib" \
		-Wl,--as-needed,-rpath,'$ORIGIN/lib' -ldxshare-dxvk -ldxvk_d3d11 &&
		run env -u LD_LIBRARY_PATH "$work/game/game"
}

opened_at_run_time() {
	scripts/debian13.sh run g++ -isystem "$dxvk/include/dxvk" tests/dxvk/preloaded.cpp \
		-DLIBRARY="\"$ours/libdxshare-dxvk.so\"" -o "$work/opener" && run "$work/opener"
}

# A copy of DXVK 2.6 whose x86 code stores 4.0.0 where it stored 2.6.0 as its engine version.
future_version_is_refused() {
	mkdir "$work/future" &&
		perl -0777 -pe 's/(\xc7\x85....)\x00\x60\x80\x00/$1\x00\x00\x00\x01/s or die' \
			"$dxvk/lib/libdxvk_dxgi.so.0" >"$work/future/libdxvk_dxgi.so.0" &&
		exits_with 2 run env LD_PRELOAD="$ours/libdxshare-dxvk.so $work/future/libdxvk_dxgi.so.0" \
			DXSHARE_DXVK_LOG=1 "$work/alone" 2>"$work/log" &&
		grep -q 'cannot share from DXVK 4.0' "$work/log"
}

for example in producer consumer swapchain; do
	tests/dxvk/dxvk link "$version" "examples/direct3d/$example.cpp" -o "$work/$example"
done
tests/dxvk/dxvk link "$version" -c tests/dxvk/preloaded.cpp -o "$work/preloaded.o"
scripts/debian13.sh run g++ "$work/preloaded.o" -o "$work/alone" -L"$dxvk/lib" -ldxvk_d3d11 \
	-Wl,-rpath-link,"$dxvk/lib"

check "the plain examples trade frames" examples_trade_frames || status=1
check "the tool grabs the swap chain example's picture" swapchain_example_is_seen || status=1
check "DXVK alone does not share" exits_with 3 run "$work/alone" || status=1
check "the same program shares with the library preloaded" \
	run env LD_PRELOAD="$ours/libdxshare-dxvk.so" "$work/alone" || status=1
check "a bundle shares with no variable set for it" bundle_runs || status=1
check "a program shares that opens the library in place of DXVK" opened_at_run_time || status=1
if [ "$version:$(uname -m)" = 2.6:x86_64 ]; then
	check "a version of DXVK that is not known is refused" future_version_is_refused || status=1
fi
[ $status = 0 ]
