#!/bin/bash
# The suites of the core and the COM layer under TSan.
# packages: clang libclang-rt-dev
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

programs=(tests/api/api tests/conformance/conformance tests/model/reference tests/com/test-com)
sanitized_tree tsan thread "${programs[@]}"

# Each test is a forked process, and starts the helper thread there.
export TSAN_OPTIONS="halt_on_error=1 die_after_fork=0 atexit_sleep_ms=0"
status=0
for program in "${programs[@]}"; do
	"$BUILD/tsan/$program" | grep -v '^skipped: ' || status=1
done
exit $status
