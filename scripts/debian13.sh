#!/bin/bash
# The one Debian 13 root, for the stages that need newer Mesa, wlroots, GStreamer or DXVK than
# Debian 12 has. Run this in the top folder of the source.
#
# usage: scripts/debian13.sh install PACKAGE...   makes the root if need be, and adds the packages
#        scripts/debian13.sh path                 prints its folder
#        scripts/debian13.sh run COMMAND...       runs a command in it, here or in the VM
#
# A command sees the root read-only. It shares this machine's /dev, /proc, /sys, /run and /tmp, the
# source folder and the cache folder, each under its usual path, and keeps the environment.
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh
PATH=$PATH:/usr/sbin:/sbin

root=$CACHE/debian13

# This machine's mirror, read from its sources: its package lists may be missing.
find_mirror() {
	# shellcheck disable=SC2016 # apt's own syntax
	apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
		awk '/^(bookworm|trixie|forky|(old)*stable|testing|sid) https?:/ && !n++ { print $2 }' |
		grep . || { echo "$0: apt's sources name no Debian mirror" >&2 && return 1; }
}

with_proxy_as_root() {
	local proxy=${http_proxy-}

	eval "$(apt-config shell proxy Acquire::http::Proxy)"
	as_root env ${proxy:+"http_proxy=$proxy"} ${https_proxy:+"https_proxy=$https_proxy"} "$@"
}

make_root() {
	local mirror

	mirror=$(find_mirror)
	echo "Making a Debian 13 root in $root. This takes a minute or two." >&2
	as_root rm -rf --one-file-system "$root.new"
	quietly with_proxy_as_root debootstrap --variant=minbase trixie "$root.new" "$mirror"
	printf '%s\n' force-unsafe-io 'path-exclude=/usr/share/'{doc,man,locale}'/*' |
		as_root tee "$root.new/etc/dpkg/dpkg.cfg.d/dxshare" >/dev/null
	as_root mv "$root.new" "$root"
}

in_root_as_root() {
	with_proxy_as_root DEBIAN_FRONTEND=noninteractive LC_ALL=C \
		bwrap --bind "$root" / --dev /dev --proc /proc --tmpfs /tmp --chmod 1777 /tmp \
		--ro-bind /etc/resolv.conf /etc/resolv.conf --ro-bind /etc/hosts /etc/hosts "$@"
}

install_packages() {
	local missing

	need_packages debootstrap bubblewrap >&2
	mkdir -p "$CACHE"
	exec 9>"$root.lock"
	flock 9
	[ -d "$root" ] || make_root
	mapfile -t missing < <(comm -23 <(printf '%s\n' "$@" | sort -u) \
		<(dpkg-query --admindir="$root/var/lib/dpkg" -Wf '${db:Status-Status} ${Package}\n' |
			sed -n 's/^installed //p' | sort -u))
	[ ${#missing[@]} -gt 0 ] || return 0
	echo "Installing in the Debian 13 root: ${missing[*]}" >&2
	quietly in_root_as_root apt-get -q update
	quietly in_root_as_root apt-get -qy install --no-install-recommends "${missing[@]}"
	in_root_as_root apt-get clean
}

run_command() {
	local folder mounts=()

	[ -d "$root" ] || { echo "$0: there is no root yet: use 'install' first" >&2 && exit 1; }
	for folder in usr etc var; do mounts+=(--ro-bind "$root/$folder" "/$folder"); done
	for folder in bin sbin lib lib64; do mounts+=(--symlink "usr/$folder" "/$folder"); done
	for folder in /dev /proc /sys /run /tmp "$CACHE" "$TOP"; do
		mounts+=(--dev-bind "$folder" "$folder")
	done
	PATH=/usr/sbin:/usr/bin exec bwrap "${mounts[@]}" --die-with-parent --chdir "$TOP" "$@"
}

case ${1-} in
install) install_packages "${@:2}" ;;
path) echo "$root" ;;
run) run_command "${@:2}" ;;
*) echo "usage: $0 install PACKAGE... | path | run COMMAND..." >&2 && exit 2 ;;
esac
