libdxshare_core_la_SOURCES += \
	util/base.h \
	util/clock.c util/clock.h \
	util/discard.c util/discard.h \
	util/fd.c util/fd.h \
	util/helper.c util/helper.h \
	util/list.h \
	util/process.c util/process.h \
	util/random.c \
	util/report.c util/report.h \
	util/service.c util/service.h \
	util/thread.c util/thread.h
