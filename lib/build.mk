# The core, first as a convenience library that tests of its insides can link.
noinst_LTLIBRARIES += libdxshare-core.la
libdxshare_core_la_LIBADD = $(DRM_LIBS) $(GBM_LIBS) $(CAP_LIBS)
libdxshare_core_la_SOURCES = \
	util/base.h \
	util/clock.c util/clock.h \
	util/discard.c util/discard.h \
	util/fd.c util/fd.h \
	util/process.c util/process.h \
	util/random.c \
	util/report.c util/report.h \
	drm/gem.c drm/gem.h \
	drm/memory.c drm/memory.h \
	drm/node.c drm/node.h \
	drm/sync.c drm/sync.h \
	drm/syncobj.c drm/syncobj.h \
	gbm/gpu.c gbm/gpu.h \
	naming/access.c naming/access.h \
	naming/claim.c naming/claim.h \
	naming/entry.c naming/entry.h \
	naming/helper.c naming/helper.h \
	naming/identity.c naming/identity.h \
	naming/lookup.c naming/lookup.h \
	naming/message.c naming/message.h \
	naming/monitor.c naming/monitor.h \
	naming/publication.c naming/publication.h \
	naming/reply.c naming/reply.h \
	naming/share.c naming/share.h \
	naming/table.c naming/table.h \
	lib/allocate.c \
	lib/arguments.c lib/arguments.h \
	lib/backend.c lib/backend.h \
	lib/d3d10.c \
	lib/d3d9.c \
	lib/description.h \
	lib/device.c lib/device.h \
	lib/dmabuf.c \
	lib/fence.c lib/fence.h \
	lib/fence-queue.c \
	lib/format.c lib/format.h \
	lib/handle.c \
	lib/handles.c lib/handles.h \
	lib/layout.c lib/layout.h \
	lib/legacy.c lib/legacy.h \
	lib/map.c \
	lib/mutex.c lib/mutex.h \
	lib/name.c lib/name.h \
	lib/namespace.c \
	lib/object.c lib/object.h \
	lib/open.c lib/open.h \
	lib/page.c lib/page.h \
	lib/page-wait.c \
	lib/page-watch.c \
	lib/publish.c lib/publish.h \
	lib/queue.c lib/queue.h \
	lib/requests.c \
	lib/resource.c lib/resource.h \
	lib/result.c \
	lib/rules.c lib/rules.h \
	lib/unicode.c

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
	include/dxshare/result.h

pkgconfig_DATA += lib/dxshare.pc
dist_doc_DATA += lib/dxshare-global.conf
EXTRA_DIST += lib/dxshare.map
