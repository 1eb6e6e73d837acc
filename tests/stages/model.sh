#!/bin/bash
# The Spin models of the keyed mutex and the swap chain, and random calls against the reference model.
# packages: spin
set -euo pipefail

status=0
tests/model/check || status=1
tests/swapchain/check-model || status=1
build/default/tests/model/reference || status=1
exit $status
