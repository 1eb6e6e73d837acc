#!/bin/bash
# The benchmark's row for DXVK, on lavapipe. Run this in the top folder of the source.
#
# usage: tests/dxvk/bench.sh
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

need_packages check libxshmfence-dev libvulkan-dev mingw-w64-common directx-headers-dev
scripts/debian13.sh install libsubunit0
# sid's is an optimised build, and our 2.6 is not.
version=sid
tests/dxvk/dxvk install sid || { version=2.6 && tests/dxvk/dxvk install 2.6; }

# A tree of its own, as one that was configured before those packages came leaves the program out.
configure_tree bench-dxvk --enable-bench --enable-dxvk --enable-com
make_tree bench-dxvk tests/dxvk/bench
echo "DXVK from Debian ($version):"
tests/dxvk/dxvk run $version "$BUILD/bench-dxvk/tests/dxvk/bench"
