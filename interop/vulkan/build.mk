EXTRA_DIST += interop/vulkan/dxshare-vulkan.map

if BUILD_VULKAN
lib_LTLIBRARIES += libdxshare-vulkan.la
dxshareinclude_HEADERS += include/dxshare/vulkan.h
pkgconfig_DATA += interop/vulkan/dxshare-vulkan.pc
dist_man_MANS += \
	interop/vulkan/dxs_vulkan_create.3 \
	interop/vulkan/dxs_vulkan_image_acquire.3 \
	interop/vulkan/dxs_vulkan_image_create.3 \
	interop/vulkan/dxs_vulkan_image_share.3 \
	interop/vulkan/dxs_vulkan_reader_open.3 \
	interop/vulkan/dxs_vulkan_resource_create.3 \
	interop/vulkan/dxs_vulkan_swapchain_create.3 \
	interop/vulkan/dxshare-vulkan.7

libdxshare_vulkan_la_SOURCES = \
	interop/common/deadline.h \
	interop/vulkan/access.c \
	interop/vulkan/context.c interop/vulkan/context.h \
	interop/vulkan/dmabuf.c \
	interop/vulkan/format.c interop/vulkan/format.h \
	interop/vulkan/frame.c interop/vulkan/frame.h \
	interop/vulkan/host.c \
	interop/vulkan/image.c interop/vulkan/image.h \
	interop/vulkan/implicit.c interop/vulkan/implicit.h \
	interop/vulkan/import.h \
	interop/vulkan/layouts.c interop/vulkan/layouts.h \
	interop/vulkan/memory.c interop/vulkan/memory.h \
	interop/vulkan/plan.c interop/vulkan/plan.h \
	interop/vulkan/producer.c \
	interop/vulkan/queue.c interop/vulkan/queue.h \
	interop/vulkan/reader.c \
	interop/vulkan/report.c interop/vulkan/report.h \
	interop/vulkan/share.c \
	interop/vulkan/transfer.c interop/vulkan/transfer.h
# Every Vulkan call goes through the caller's loader: the library links none.
libdxshare_vulkan_la_CPPFLAGS = $(AM_CPPFLAGS) $(VULKAN_CFLAGS) -DVK_NO_PROTOTYPES
libdxshare_vulkan_la_LIBADD = libdxshare.la
libdxshare_vulkan_la_LDFLAGS = $(LIBRARY_LDFLAGS) \
	-Wl,--version-script=$(top_srcdir)/interop/vulkan/dxshare-vulkan.map
EXTRA_libdxshare_vulkan_la_DEPENDENCIES = interop/vulkan/dxshare-vulkan.map

noinst_PROGRAMS += examples/vulkan-producer
examples_vulkan_producer_CPPFLAGS = $(AM_CPPFLAGS) $(VULKAN_CFLAGS)
examples_vulkan_producer_LDADD = libdxshare-vulkan.la libdxshare.la $(VULKAN_LIBS)
examples_vulkan_producer_LDFLAGS = -no-install

if BUILD_TESTS
# Not in TESTS: it needs lavapipe and the validation layers, which tests/stages/vulkan.sh provides.
check_PROGRAMS += tests/vulkan/test-vulkan
tests_vulkan_test_vulkan_SOURCES = \
	tests/vulkan/exported.c \
	tests/vulkan/failures.c \
	tests/vulkan/frames.c \
	tests/vulkan/gpu.c tests/vulkan/gpu.h \
	tests/vulkan/hardware.c \
	tests/vulkan/images.c \
	tests/vulkan/shared.c tests/vulkan/shared.h \
	tests/vulkan/swapchain.c \
	tests/vulkan/translation.c \
	tests/vulkan/turns.c
tests_vulkan_test_vulkan_CPPFLAGS = $(AM_CPPFLAGS) $(VULKAN_CFLAGS)
tests_vulkan_test_vulkan_LDADD = libdxshare-vulkan.la $(SUITE_LIBS) $(VULKAN_LIBS) -ldl
tests_vulkan_test_vulkan_LDFLAGS = $(SUITE_LINK)

check_LTLIBRARIES += tests/vulkan/lavapipe-shim.la
tests_vulkan_lavapipe_shim_la_CPPFLAGS = $(AM_CPPFLAGS) $(VULKAN_CFLAGS)
tests_vulkan_lavapipe_shim_la_SOURCES = tests/vulkan/lavapipe-shim.c
tests_vulkan_lavapipe_shim_la_LIBADD = -ldl
# Without -rpath, libtool makes no shared object.
tests_vulkan_lavapipe_shim_la_LDFLAGS = -module -avoid-version -rpath $(libdir)
endif
endif
EXTRA_DIST += tests/vulkan/guest
include tests/drivers/build.mk
