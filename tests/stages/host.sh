#!/bin/bash
# The core's suites on this machine, on the memfd back end, and the public headers by themselves.
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

tests=$BUILD/default/tests

# each_header_alone COMPILER [FLAG...]
each_header_alone() {
	"$@" -fsyntax-only -pedantic-errors -Wall -Wextra -Werror -Iinclude include/dxshare/*.h
}

ignoring_an_acquire_warns() {
	local output

	output=$(echo 'void f(struct dxs_resource *r) { dxs_mutex_acquire(r, 0, 0); }' |
		cc -x c -S -o /dev/null -Iinclude -include dxshare/dxshare.h - 2>&1)
	[[ $output == *-Wunused-result* ]]
}

benchmarks_run() {
	DXS_BENCH_QUICK=1 quietly "$tests/bench/bench" &&
		DXS_BENCH_QUICK=1 CK_RUN_CASE=swapchain quietly "$tests/swapchain/bench"
}

status=0
for program in api/api conformance/conformance; do
	DXS_TEST_BACKEND=memfd "$tests/$program" | grep -v '^skipped: ' || status=1
done
check "the headers link from pedantic C" "$tests/api/headers" || status=1
check "the headers link from C++" "$tests/api/headers-cxx" || status=1
check "each header alone is C99" each_header_alone cc -x c -std=c99 || status=1
check "each header alone is C++20" each_header_alone c++ -x c++ -std=c++20 || status=1
check "ignoring an acquire's result warns" ignoring_an_acquire_warns || status=1
check "the benchmarks still run" benchmarks_run || status=1
[ $status = 0 ]
