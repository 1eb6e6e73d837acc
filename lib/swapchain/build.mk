libdxshare_core_la_SOURCES += \
	lib/swapchain/answer.h \
	lib/swapchain/connection.c lib/swapchain/connection.h \
	lib/swapchain/frame.c lib/swapchain/frame.h \
	lib/swapchain/modifiers.c lib/swapchain/modifiers.h \
	lib/swapchain/pool.c lib/swapchain/pool.h \
	lib/swapchain/producer.c \
	lib/swapchain/reader.c lib/swapchain/reader.h \
	lib/swapchain/reader-step.c \
	lib/swapchain/request.c \
	sync/frames.c sync/frames.h

dist_man_MANS += \
	man/dxs_reader_acquire.3 \
	man/dxs_reader_open.3 \
	man/dxs_swapchain_acquire.3 \
	man/dxs_swapchain_create.3 \
	man/dxshare-swapchain.7
