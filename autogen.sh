#!/bin/sh
# Generates configure. Run configure afterwards, from this folder or from any other.
set -eu
cd "$(dirname "$0")"
mkdir -p m4
exec autoreconf --install
