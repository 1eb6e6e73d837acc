#!/bin/bash
# The fault tests with 10,000 kills, more on each dma-buf back end in the VM, and then the models
# and the fuzzers at length.
#
# usage: ./run soak [SEED]
set -euo pipefail

if [ $# -gt 1 ] || [[ ! ${1-1} =~ ^[0-9]{1,9}$ ]]; then
	echo "usage: ./run soak [SEED], where SEED is a number of at most 9 digits" >&2
	exit 2
fi
export DXS_TEST_SEED=${1-$((RANDOM << 14 ^ RANDOM))}
echo "seed: $DXS_TEST_SEED"

# Five tests make one kill a round each. Only root can run the one that needs two users.
rounds=2000
[ "$(id -u)" = 0 ] || rounds=2500

status=0
DXS_TEST_ROUNDS=$rounds DXS_TEST_BACKENDS="gbm dumb udmabuf" CK_TIMEOUT_MULTIPLIER=15 \
	scripts/test.sh faults || status=1
DXS_TEST_STEPS=100000 build/default/tests/model/reference || status=1
tests/model/check --long || status=1
tests/swapchain/check-model --long || status=1
tests/fuzz/run --long || status=1

[ $status = 0 ] || echo "The soak failed. To make the same choices again: ./run soak $DXS_TEST_SEED"
exit $status
