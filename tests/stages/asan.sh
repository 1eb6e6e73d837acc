#!/bin/bash
# The core's suites and the fuzz targets under ASan, with its leak check, and UBSan.
# packages: clang libclang-rt-dev
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

programs=(tests/api/api tests/conformance/conformance tests/model/reference)
sanitized_tree asan "$ADDRESS_SANITIZERS" "${programs[@]}"

status=0
for program in "${programs[@]}"; do
	"$BUILD/asan/$program" | grep -v '^skipped: ' || status=1
done
tests/fuzz/run || status=1
exit $status
