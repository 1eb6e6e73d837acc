tests_api_api_SOURCES += \
	tests/api/direct3d/format.c \
	tests/api/direct3d/handles.c
