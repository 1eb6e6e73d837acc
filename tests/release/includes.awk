# SPDX-License-Identifier: MIT
# Reports each #include that points the wrong way, in the files given from the top folder.
# Every folder may include itself, the public headers and libc.

BEGIN {
	may["include"] = ""
	may["util"] = "libcap"
	may["drm"] = "util libdrm"
	may["gbm"] = "util drm libdrm libgbm"
	may["sync"] = "util drm libdrm"
	may["naming"] = "util libcap"
	may["lib"] = "util drm gbm sync naming libdrm libgbm"
	may["interop/direct3d"] = "libdrm"
	may["interop/com"] = "interop/direct3d libdrm"
	may["interop/dxvk"] = "interop/common interop/direct3d libdrm"
	may["interop/common"] = "libdrm"
	may["interop/egl"] = "interop/common libdrm"
	may["interop/vulkan"] = "interop/common libdrm"
	may["interop/wayland"] = "interop/common libdrm"
	may["plugins"] = "libdrm"
	may["tools"] = "libdrm libgbm"
	may["examples"] = "libdrm libgbm"
}

function layer(path, part) {
	split(path, part, "/")
	return part[1] == "interop" ? part[1] "/" part[2] : part[1]
}

/^[ \t]*#[ \t]*include/ && match($0, /["<][^">]*/) {
	header = substr($0, RSTART + 1, RLENGTH - 1)
	from = layer(FILENAME)
	if (substr($0, RSTART, 1) == "\"")
		to = header ~ /\.\./ ? ".." : layer(header)
	else if (header ~ /^(xf86drm|drm[._\/]|libdrm\/)/)
		to = "libdrm"
	else if (header == "gbm.h")
		to = "libgbm"
	else if (header == "sys/capability.h")
		to = "libcap"
	else if (header ~ /^dxshare\/(com|dxvk|egl|vulkan|wayland)\.h/ && from !~ /^(interop|plugins|tools|examples)/)
		to = "interop"
	else
		next
	if (to != from && !index(" " may[from] " ", " " to " ")) {
		print FILENAME ":" FNR ": " from " may not include " header
		wrong = 1
	}
}

END {
	exit wrong
}
