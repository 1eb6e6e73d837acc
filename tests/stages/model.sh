#!/bin/bash
# The Spin model of the keyed mutex, and random calls against the reference model.
# packages: spin
set -euo pipefail

status=0
tests/model/check || status=1
build/default/tests/model/reference || status=1
exit $status
