#!/bin/bash
# In the VM: a PNG that the tool wrote must come back from GBM as the same bytes.
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

export LD_LIBRARY_PATH=$BUILD/default/.libs
dxshare=$BUILD/default/tools/.libs/dxshare
picture=$1

info() {
	local text

	text=$("$dxshare" info) && echo "$text" &&
		[[ $text = *"/dev/dri/card0 (vgem): gbm"*"back end: gbm"* ]]
}

round_trip() {
	local line publisher status=0

	exec 3< <(exec "$dxshare" publish x "$picture")
	publisher=$!
	read -r line <&3 && echo "$line" && [[ $line = *" on gbm" ]] &&
		[[ $("$dxshare" list --timeout 60000) = *" gbm "*" free,key=0 "*x ]] &&
		"$dxshare" grab --timeout 60000 x - | cmp - "$picture" || status=1
	kill "$publisher" && wait "$publisher" && return "$status"
}

status=0
check "info chooses GBM" quietly info || status=1
check "publish, list and grab on GBM" quietly round_trip || status=1
[ $status = 0 ]
