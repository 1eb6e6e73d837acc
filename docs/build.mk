# Installed as they lie here, so that the links between them and the examples' includes still work.
nobase_dist_doc_DATA = \
	README.md \
	docs/architecture.md \
	docs/com.md \
	docs/compositors.md \
	docs/direct3d.md \
	docs/gpus.md \
	docs/performance.md \
	docs/picture.png \
	docs/porting.md \
	docs/recipes.md \
	examples/consumer.c \
	examples/direct3d/card.h \
	examples/direct3d/consumer.cpp \
	examples/direct3d/producer.cpp \
	examples/direct3d/swapchain.cpp \
	examples/gl-producer.c \
	examples/producer.c \
	examples/vulkan-producer.c \
	examples/wlroots/compositor.c \
	examples/wlroots/desktop.c examples/wlroots/desktop.h \
	examples/wlroots/frame-buffer.c examples/wlroots/frame-buffer.h \
	examples/wlroots/game.c examples/wlroots/game.h
