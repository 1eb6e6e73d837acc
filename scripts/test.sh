#!/bin/bash
# Runs the stages in tests/stages and adds up their results.
#
# A stage is a script that fails if a test fails. Its "# packages:" lines name what it needs, its
# "# debian13:" lines what it needs in the root of scripts/debian13.sh, and its
# "NAME: N passed, N failed, N skipped" lines are counted. The stage "build" makes build/default,
# which the others use; it always runs first.
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

stages=("$@")
if [ $# = 0 ]; then
	# The longest first, so that none is left to run by itself at the end.
	mapfile -t stages < <({ printf '%s\n' package vm lint && basename -as .sh tests/stages/*.sh; } |
		awk '!seen[$0]++')
fi
for stage in "${stages[@]}"; do
	[ -f "tests/stages/$stage.sh" ] || { echo "no such stage: $stage" >&2 && exit 2; }
done

# listed LABEL: the words of the stages' "# LABEL:" lines.
listed() {
	for stage in build "${stages[@]}"; do
		sed -n "s/^# $1://p" "tests/stages/$stage.sh"
	done | xargs
}

read -ra packages < <(listed packages)
need_packages "${packages[@]}"
read -ra packages < <(listed debian13)
[ ${#packages[@]} = 0 ] || scripts/debian13.sh install "${packages[@]}"

logs=$BUILD/logs
rm -rf "$logs" && mkdir -p "$logs"

run_stage() {
	local start=$SECONDS verdict=ok TIMEFORMAT='%0U + %0S'

	touch "$logs/$1.running"
	{ time "tests/stages/$1.sh" >"$logs/$1.log" 2>&1 </dev/null || verdict=FAILED; } 2>"$logs/$1.time"
	rm "$logs/$1.running"
	[ $verdict = ok ] || echo "$1" >>"$logs/failed"
	printf '== %s: %s in %d s, with %d s of CPU time\n%s\n' "$1" $verdict $((SECONDS - start)) \
		$(($(<"$logs/$1.time"))) \
		"$(grep -v '^check: ' "$logs/$1.log")"
	[ $verdict = ok ]
}

# A stage's output is shown only when it ends, which can take minutes.
report_progress() {
	while sleep 60 >/dev/null 2>&1 && kill -0 $$; do
		echo "After $((SECONDS / 60)) min, running: $(find "$logs" -name '*.running' -printf '%f\n' |
			cut -d. -f1 | xargs)"
	done
}

echo "Building everything in build/default. Each stage's log is in build/logs."
report_progress &
reporter=$!
disown
trap 'kill $reporter' EXIT

if run_stage build; then
	# Two at a time: most stages leave a CPU idle for much of their run.
	running=0
	for stage in "${stages[@]}"; do
		[ "$stage" != build ] || continue
		[ $((running++)) -lt 2 ] || wait -n || :
		run_stage "$stage" &
	done
	wait
fi

# Each stage's output has long scrolled away. Check marks a failure with :F: and an error with :E:.
if [ -f "$logs/failed" ]; then
	while read -r stage; do
		echo "The stage $stage failed. From build/logs/$stage.log:"
		grep -aE -m 20 ':[0-9]+:[EF]:|^(FAIL|FAILED|ERROR):|\] (Oops|BUG|RIP|Kernel panic)' \
			"$logs/$stage.log" || tail -n 20 "$logs/$stage.log"
	done <"$logs/failed"
fi
awk '/^[^ ]+: [0-9]+ passed, [0-9]+ failed, [0-9]+ skipped$/ { p += $2; f += $4; s += $6 }
	END { printf "total: %d passed, %d failed, %d skipped\n", p, f, s; exit f > 0 }' "$logs"/*.log
[ ! -f "$logs/failed" ]
