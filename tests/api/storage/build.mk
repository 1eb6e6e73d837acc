tests_api_api_SOURCES += \
	tests/api/storage/choice.c \
	tests/api/storage/device.c \
	tests/api/storage/dmabuf.c \
	tests/api/storage/drivers.c \
	tests/api/storage/hand-over.c \
	tests/api/storage/map.c \
	tests/api/storage/pitch.c \
	tests/api/storage/pitfalls.c \
	tests/api/storage/private-data.c \
	tests/api/storage/resource.c
