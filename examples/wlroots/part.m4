DXS_PART([wlroots], [WLROOTS], [wlroots-0.18 wayland-server wayland-protocols wayland-scanner pixman-1],
	[the example compositor], [DXS_WAYLAND_SCANNER])
