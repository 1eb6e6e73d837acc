#!/bin/bash
# Runs a command beside a private, headless sway, whose socket is $DXS_TEST_SCREEN.
#
# usage: tests/wayland/with-sway.sh pixman|RENDER-NODE COMMAND...
set -euo pipefail

home=$(mktemp -d)
trap 'kill -KILL "${sway-}" 2>/dev/null; wait 2>/dev/null; rm -rf "$home"' EXIT
cat >"$home/config" <<-'END'
	xwayland disable
	swaybg_command -
	output * resolution 560x352
	for_window [app_id="dxshare"] border normal 2
	font monospace 10
	client.focused #1c1733 #1c1733 #ffffff #1c1733 #1c1733
END

renderer=(WLR_RENDERER=gles2 "WLR_RENDER_DRM_DEVICE=$1")
[ "$1" != pixman ] || renderer=(WLR_RENDERER=pixman)
# sway refuses to run as root.
user=()
if [ "$(id -u)" = 0 ]; then
	chown -R 65534 "$home"
	user=(setpriv --reuid 65534 --regid 65534 --clear-groups)
fi
"${user[@]}" env -i PATH="$PATH" HOME="$home" XDG_RUNTIME_DIR="$home" WLR_BACKENDS=headless \
	WLR_LIBINPUT_NO_DEVICES=1 "${renderer[@]}" sway --config "$home/config" >"$home/log" 2>&1 &
sway=$!

# The socket comes before the output does.
socket=$home/wayland-1
until [ -S "$socket" ] &&
	env -u WAYLAND_SOCKET WAYLAND_DISPLAY="$socket" grim -t ppm - >/dev/null 2>&1; do
	if ! kill -0 $sway 2>/dev/null || [ $SECONDS -gt 120 ]; then
		echo "$0: sway did not start:" >&2
		cat "$home/log" >&2
		exit 1
	fi
	sleep 0.2
done
XDG_RUNTIME_DIR=$home DXS_TEST_SCREEN=$socket DXS_TEST_SCREEN_PID=$sway "${@:2}"
