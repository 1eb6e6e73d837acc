#!/bin/bash
# Runs the rows named, or all of them: times on this machine, counts of system calls in the VM.
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

rows=(uncontended two_cores one_core paced event_loop size open_by_handle open_by_name many_names
	ring death footprint system_calls swapchain swapchain_calls pipewire dxvk gstreamer)
for row; do
	[[ " ${rows[*]} " == *" $row "* ]] || { echo "no such row: $row (${rows[*]})" >&2 && exit 2; }
done
[ $# = 0 ] || rows=("$@")

core=build/bench/tests/bench/bench
swapchain=build/bench/tests/swapchain/bench
need_packages check libxshmfence-dev libpipewire-0.3-dev
configure_tree bench --enable-bench
make_tree bench {tests/bench,tests/swapchain}/bench

in_vm() {
	need_packages "${VM_PACKAGES[@]}"
	tests/vm/run "DXS_TEST_BACKEND=dumb CK_RUN_CASE=$CK_RUN_CASE $1"
}

run_row() {
	case $1 in
	system_calls) CK_RUN_CASE=$1 in_vm $core ;;
	swapchain) CK_RUN_CASE=$1 $swapchain ;;
	swapchain_calls) CK_RUN_CASE=$1 in_vm $swapchain ;;
	pipewire)
		scripts/debian13.sh install pipewire-bin libxshmfence1 libgbm1 libcap2 libsubunit0
		CK_RUN_CASE=$1 scripts/debian13.sh run $swapchain
		;;
	dxvk) tests/dxvk/bench.sh ;;
	gstreamer) tests/gstreamer/bench ;;
	*) CK_RUN_CASE=$1 $core ;;
	esac
}

# A row that this machine cannot run says so, and ends with status 77.
for row in "${rows[@]}"; do
	{ run_row "$row" || [ $? = 77 ]; } | sed '/ passed, 0 failed, /d'
done
