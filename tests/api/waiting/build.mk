tests_api_api_SOURCES += \
	tests/api/waiting/fence.c \
	tests/api/waiting/gpu-order.c \
	tests/api/waiting/mutex.c \
	tests/api/waiting/queue.c \
	tests/api/waiting/syncobj.c
