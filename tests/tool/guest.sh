#!/bin/bash
# In the VM: the pictures that the command saved on the host must come back from GBM as the same
# bytes. The doctor's reports are left for doctor-reports.py, since Python is slow here.
#
# usage: tests/tool/guest.sh FOLDER_WITH_THE_PICTURES
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

export LD_LIBRARY_PATH=$BUILD/default/.libs
dxshare=$BUILD/default/tools/.libs/dxshare
work=$1

info() {
	local text

	text=$("$dxshare" info) && echo "$text" &&
		[[ $text = *"/dev/dri/card0 (vgem): gbm"*"back end: gbm"* ]]
}

# round_trip PICTURE STATE COMMAND...: the command publishes x, which list shows in that state.
round_trip() {
	local line publisher status=0

	exec 3< <(exec "$dxshare" "${@:3}")
	publisher=$!
	read -r line <&3 && echo "$line" && [[ $line = *" on gbm" ]] &&
		[[ $("$dxshare" list --timeout 60000) = *" gbm "*" $2 "*x ]] &&
		"$dxshare" grab --timeout 60000 x - | cmp - "$1" || status=1
	kill "$publisher" && wait "$publisher" && return "$status"
}

status=0
check "info chooses GBM" quietly info || status=1
check "publish, list and grab on GBM" quietly \
	round_trip "$work/noise.png" free,key=0 publish x "$work/noise.png" || status=1
DXSHARE_DEVICE=/dev/dri/renderD129 check "pattern, list and grab on virgl" quietly \
	round_trip "$work/card.png" swapchain pattern --size 67x35 --fps 0.01 x || status=1

# The other drivers, and Mesa's layer for choosing among them, take seconds to load here.
VK_DRIVER_FILES=$(echo /usr/share/vulkan/icd.d/lvp_icd*.json) NODEVICE_SELECT=1 \
	"$dxshare" doctor --json --timeout 120000 >"$work/sound.json" 2>/dev/null || :
VK_DRIVER_FILES=/nonexistent DXSHARE_DEVICE=/dev/dri/renderD129 SABOTAGE=one-pixel \
	LD_PRELOAD=$BUILD/default/tests/tool/.libs/saboteur.so \
	"$dxshare" doctor --json --timeout 120000 >"$work/broken.json" 2>/dev/null || :
[ $status = 0 ]
