tests_api_api_SOURCES += \
	tests/api/swapchain/following.c \
	tests/api/swapchain/frame-fences.c \
	tests/api/swapchain/frame-queue.c \
	tests/api/swapchain/presenting.c \
	tests/api/swapchain/reading.c \
	tests/api/swapchain/scoped.h \
	tests/swapchain/frames.c tests/swapchain/frames.h
