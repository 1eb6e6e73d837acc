#!/bin/bash
# Builds the library, the tool and the demo in build/demo, and runs the demo.
#
# usage: ./run demo [OUT.png]
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

if [ $# -gt 1 ] || [[ ${1-} = -* ]]; then
	echo "usage: ./run demo [OUT.png]" >&2
	exit 2
fi

# shellcheck disable=SC2119 # the build packages are enough
need_packages
echo "Building in build/demo"
configure_tree demo --enable-tool
make_tree demo examples/demo tools/dxshare
"$BUILD/demo/examples/demo" "${1:-demo.png}"
