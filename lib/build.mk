# The core, first as a convenience library that tests of its insides can link.
noinst_LTLIBRARIES += libdxshare-core.la
libdxshare_core_la_LIBADD = $(DRM_LIBS) $(GBM_LIBS) $(CAP_LIBS)
libdxshare_core_la_SOURCES = \
	lib/arguments.c lib/arguments.h \
	lib/description.h \
	lib/device.c lib/device.h \
	lib/object.c lib/object.h \
	lib/private-data.c lib/private-data.h \
	lib/resource.c lib/resource.h \
	lib/result.c

include util/build.mk
include drm/build.mk
include gbm/build.mk
include sync/build.mk
include naming/build.mk
include lib/direct3d/build.mk
include lib/storage/build.mk
include lib/sharing/build.mk
include lib/waiting/build.mk
include lib/swapchain/build.mk

lib_LTLIBRARIES += libdxshare.la
libdxshare_la_SOURCES =
libdxshare_la_LIBADD = libdxshare-core.la
# nodelete: dlclose() must not unmap the code under the helper thread.
libdxshare_la_LDFLAGS = $(LIBRARY_LDFLAGS) -Wl,-z,nodelete \
	-Wl,--version-script=$(srcdir)/lib/dxshare.map
EXTRA_libdxshare_la_DEPENDENCIES = lib/dxshare.map

dxshareinclude_HEADERS += \
	include/dxshare/device.h \
	include/dxshare/dmabuf.h \
	include/dxshare/dxshare.h \
	include/dxshare/fence.h \
	include/dxshare/format.h \
	include/dxshare/handle.h \
	include/dxshare/legacy.h \
	include/dxshare/mutex.h \
	include/dxshare/name.h \
	include/dxshare/queue.h \
	include/dxshare/resource.h \
	include/dxshare/result.h \
	include/dxshare/swapchain.h \
	include/dxshare/version.h

pkgconfig_DATA += lib/dxshare.pc
dist_doc_DATA += lib/dxshare-global.conf
EXTRA_DIST += lib/dxshare.map
