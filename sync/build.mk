libdxshare_core_la_SOURCES += \
	sync/fence.c sync/fence.h \
	sync/forward.c sync/forward.h \
	sync/line.c sync/line.h \
	sync/lock.h \
	sync/mutex.c sync/mutex.h \
	sync/page.c sync/page.h \
	sync/signals.c sync/signals.h \
	sync/thread.c sync/thread.h \
	sync/timeline.c sync/timeline.h \
	sync/wait.c \
	sync/watch.c sync/watch.h
