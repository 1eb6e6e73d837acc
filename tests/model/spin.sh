# shellcheck shell=bash
# Runs Spin on a model. Sourced after scripts/common.sh. Large models want more of each setting.
optimise=-O0 table_bits=22 depth=1000000

# spin_finds ERRORS MODEL [-DMACRO...]: searches the whole model, and compares the count of errors.
spin_finds() (
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	cd "$work" && quietly spin "${@:3}" -a "$TOP/$2" &&
		quietly gcc "$optimise" -DSAFETY -o pan pan.c || exit
	./pan -E -n "-m$depth" "-w$table_bits" >report
	grep -q "errors: $1\$" report && ! grep -q 'too small\|out of memory' report && exit
	cat report
	exit 1
)
