libdxshare_core_la_SOURCES += \
	sync/page.c sync/page.h \
	sync/wait.c \
	sync/watch.c
