#!/bin/bash
# The suites of the core and the COM layer, and the fuzz targets, under ASan and UBSan.
# packages: clang libclang-rt-dev
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

programs=(tests/api/api tests/conformance/conformance tests/model/reference tests/com/test-com)
sanitized_tree asan "$ADDRESS_SANITIZERS" "${programs[@]}"

status=0
for program in "${programs[@]}"; do
	"$BUILD/asan/$program" | grep -v '^skipped: ' || status=1
done
tests/fuzz/run || status=1
exit $status
