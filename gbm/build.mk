libdxshare_core_la_SOURCES += \
	gbm/buffer.c gbm/buffer.h \
	gbm/driver.c gbm/driver.h
