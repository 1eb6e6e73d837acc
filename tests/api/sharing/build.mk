tests_api_api_SOURCES += \
	tests/api/sharing/encoding.c \
	tests/api/sharing/handle.c \
	tests/api/sharing/helper.c \
	tests/api/sharing/inherit.c \
	tests/api/sharing/legacy.c \
	tests/api/sharing/name-lost.c \
	tests/api/sharing/name.c \
	tests/api/sharing/waiting-open.c \
	tests/api/sharing/watch.c
