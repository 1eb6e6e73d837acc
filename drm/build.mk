libdxshare_core_la_SOURCES += \
	drm/gem.c drm/gem.h \
	drm/memory.c drm/memory.h \
	drm/node.c drm/node.h \
	drm/planes.c \
	drm/preference.c drm/preference.h \
	drm/sync.c drm/sync.h \
	drm/syncobj.c drm/syncobj.h \
	drm/vendor.c drm/vendor.h
