libdxshare_core_la_SOURCES += \
	lib/storage/access.c lib/storage/access.h \
	lib/storage/allocate.c lib/storage/allocate.h \
	lib/storage/backend.c lib/storage/backend.h \
	lib/storage/dmabuf.c \
	lib/storage/gbm-image.c lib/storage/gbm-image.h \
	lib/storage/gem-handles.c lib/storage/gem-handles.h \
	lib/storage/hand-over.c lib/storage/hand-over.h \
	lib/storage/layout.c lib/storage/layout.h \
	lib/storage/map.c \
	lib/storage/update.c

dist_man_MANS += \
	man/dxs_device_create.3 \
	man/dxs_device_get_info.3 \
	man/dxs_resource_create.3 \
	man/dxs_resource_export.3 \
	man/dxs_resource_get_desc.3 \
	man/dxs_resource_import.3 \
	man/dxs_resource_map.3 \
	man/dxs_resource_set_private_data.3
