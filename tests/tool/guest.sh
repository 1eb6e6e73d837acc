#!/bin/bash
# In the VM: a PNG that the tool wrote must come back from GBM as the same bytes. The doctor's
# reports are left for guest-doctor.py, since Python is slow here.
#
# usage: tests/tool/guest.sh FOLDER_WITH_NOISE_PNG
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

export LD_LIBRARY_PATH=$BUILD/default/.libs
dxshare=$BUILD/default/tools/.libs/dxshare
work=$1 picture=$1/noise.png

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

# The other drivers, and Mesa's layer for choosing among them, take seconds to load here.
VK_DRIVER_FILES=$(echo /usr/share/vulkan/icd.d/lvp_icd*.json) NODEVICE_SELECT=1 \
	"$dxshare" doctor --json --timeout 120000 >"$work/sound.json" 2>/dev/null || :
VK_DRIVER_FILES=/nonexistent DXSHARE_DEVICE=/dev/dri/renderD129 SABOTAGE=one-pixel \
	LD_PRELOAD=$BUILD/default/tests/tool/.libs/saboteur.so \
	"$dxshare" doctor --json --timeout 120000 >"$work/broken.json" 2>/dev/null || :
[ $status = 0 ]
