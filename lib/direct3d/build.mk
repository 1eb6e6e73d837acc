libdxshare_core_la_SOURCES += \
	lib/direct3d/d3d10.c \
	lib/direct3d/d3d9.c \
	lib/direct3d/format.c lib/direct3d/format.h \
	lib/direct3d/handles.c \
	lib/direct3d/rules.c lib/direct3d/rules.h

dist_man_MANS += \
	man/dxs_d3d9_create_resource.3 \
	man/dxs_dxgi_create_surface.3 \
	man/dxs_format_to_fourcc.3 \
	man/dxs_handle_compare.3
