libdxshare_core_la_SOURCES += \
	gbm/gpu.c gbm/gpu.h
