libdxshare_core_la_SOURCES += \
	lib/waiting/fence.c lib/waiting/fence.h \
	lib/waiting/mutex.c lib/waiting/mutex.h \
	lib/waiting/queue.c lib/waiting/queue.h \
	lib/waiting/requests.c \
	lib/waiting/timers.c lib/waiting/timers.h

dist_man_MANS += \
	man/dxs_fence_create.3 \
	man/dxs_fence_signal.3 \
	man/dxs_fence_signal_after_syncobj.3 \
	man/dxs_mutex_acquire.3 \
	man/dxs_queue_acquire.3 \
	man/dxs_queue_create.3
