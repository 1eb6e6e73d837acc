#!/bin/bash
# Runs the rows named, or all of them: times on this machine, counts of system calls in the VM.
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

rows=(uncontended two_cores one_core paced size open_by_handle open_by_name many_names ring death
	footprint system_calls)
for row; do
	[[ " ${rows[*]} " == *" $row "* ]] || { echo "no such row: $row (${rows[*]})" >&2 && exit 2; }
done
[ $# = 0 ] || rows=("$@")

need_packages check libxshmfence-dev
configure_tree bench --enable-bench
make_tree bench tests/bench/bench

for row in "${rows[@]}"; do
	if [ "$row" = system_calls ]; then
		need_packages "${VM_PACKAGES[@]}"
		tests/vm/run "DXS_TEST_BACKEND=dumb CK_RUN_CASE=$row build/bench/tests/bench/bench"
	else
		CK_RUN_CASE=$row build/bench/tests/bench/bench || [ $? = 77 ]
	fi | sed '/ passed, 0 failed, /d'
done
