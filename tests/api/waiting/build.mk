tests_api_api_SOURCES += \
	tests/api/waiting/cancellation.c \
	tests/api/waiting/failing-work.c tests/api/waiting/failing-work.h \
	tests/api/waiting/fairness.c \
	tests/api/waiting/fence.c \
	tests/api/waiting/gpu-order.c \
	tests/api/waiting/independence.c \
	tests/api/waiting/mutex.c \
	tests/api/waiting/queue.c \
	tests/api/waiting/signals.c \
	tests/api/waiting/syncobj.c
