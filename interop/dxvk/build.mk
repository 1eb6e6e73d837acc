EXTRA_DIST += interop/dxvk/dxshare-dxvk.map

if BUILD_DXVK
lib_LTLIBRARIES += libdxshare-dxvk.la
dxshareinclude_HEADERS += include/dxshare/dxvk.h
pkgconfig_DATA += interop/dxvk/dxshare-dxvk.pc
dist_man_MANS += \
	interop/dxvk/dxs_dxvk_close_handle.3 \
	interop/dxvk/dxs_dxvk_get_device.3 \
	interop/dxvk/dxs_dxvk_swapchain_acquire.3 \
	interop/dxvk/dxshare-dxvk.7

libdxshare_dxvk_la_SOURCES = \
	$(DIRECT3D_FILES) \
	interop/common/sized.h \
	interop/dxvk/commands.c interop/dxvk/commands.h \
	interop/dxvk/context.c interop/dxvk/context.h \
	interop/dxvk/core.c \
	interop/dxvk/d3d11.c interop/dxvk/d3d11.h \
	interop/dxvk/d3d9.c interop/dxvk/d3d9.h \
	interop/dxvk/device.c interop/dxvk/device.h \
	interop/dxvk/dxgi.c interop/dxvk/dxgi.h \
	interop/dxvk/entry.c \
	interop/dxvk/fence.c interop/dxvk/fence.h \
	interop/dxvk/image.c interop/dxvk/image.h \
	interop/dxvk/imports.c interop/dxvk/imports.h \
	interop/dxvk/instance.c interop/dxvk/instance.h \
	interop/dxvk/intercept.h \
	interop/dxvk/interop.c interop/dxvk/interop.h \
	interop/dxvk/object.c interop/dxvk/object.h \
	interop/dxvk/queue.c interop/dxvk/queue.h \
	interop/dxvk/resources.c interop/dxvk/resources.h \
	interop/dxvk/signals.c interop/dxvk/signals.h \
	interop/dxvk/swapchain.c \
	interop/dxvk/texture.c interop/dxvk/texture.h \
	interop/dxvk/thread.h \
	interop/dxvk/waits.c interop/dxvk/waits.h
libdxshare_dxvk_la_CPPFLAGS = $(AM_CPPFLAGS) $(DXVK_CFLAGS) -DVK_NO_PROTOTYPES
libdxshare_dxvk_la_LIBADD = libdxshare-vulkan.la libdxshare.la -ldl
# nodelete: DXVK's vtables and imports point into this library from its first use on.
# $ORIGIN: in a game's folder, it must find DXVK and our other libraries, which the game's own run
# path does not do for it.
libdxshare_dxvk_la_LDFLAGS = $(LIBRARY_LDFLAGS) -Wl,-z,nodelete -Wl,-rpath,'$$ORIGIN' \
	-Wl,--version-script=$(top_srcdir)/interop/dxvk/dxshare-dxvk.map
EXTRA_libdxshare_dxvk_la_DEPENDENCIES = interop/dxvk/dxshare-dxvk.map
endif
