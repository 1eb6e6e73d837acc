libdxshare_core_la_SOURCES += \
	lib/sharing/alias.c lib/sharing/alias.h \
	lib/sharing/handle-table.c lib/sharing/handle-table.h \
	lib/sharing/handle.c \
	lib/sharing/legacy.c lib/sharing/legacy.h \
	lib/sharing/name-lost.c \
	lib/sharing/name.c lib/sharing/name.h \
	lib/sharing/namespace.c \
	lib/sharing/open.c lib/sharing/open.h \
	lib/sharing/publish.c lib/sharing/publish.h \
	lib/sharing/requests.c \
	lib/sharing/security.c lib/sharing/security.h \
	lib/sharing/unicode.c

dist_man_MANS += \
	man/dxs_handle_close.3 \
	man/dxs_handle_send.3 \
	man/dxs_name_enumerate.3 \
	man/dxs_name_generate.3 \
	man/dxs_namespace_create.3 \
	man/dxs_queue_watch_names.3 \
	man/dxs_resource_check_name.3 \
	man/dxs_resource_create_shared_handle.3 \
	man/dxs_resource_get_legacy_handle.3 \
	man/dxs_resource_open.3
