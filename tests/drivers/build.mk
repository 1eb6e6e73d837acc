EXTRA_DIST += tests/drivers/.clang-tidy tests/drivers/README.md tests/drivers/gpus \
	tests/drivers/results tests/drivers/run

if BUILD_TESTS
if BUILD_EGL
if BUILD_VULKAN
# Preloaded by tests/drivers/run. Without -rpath, libtool makes no shared object.
check_LTLIBRARIES += tests/drivers/kernel.la tests/drivers/nvidia.la
tests_drivers_kernel_la_SOURCES = \
	tests/drivers/kernel/amdgpu.c \
	tests/drivers/kernel/buffers.c \
	tests/drivers/kernel/files.c \
	tests/drivers/kernel/i915.c \
	tests/drivers/kernel/kernel.h \
	tests/drivers/kernel/libc.c \
	tests/drivers/kernel/nouveau.c \
	tests/drivers/kernel/requests.c \
	tests/drivers/kernel/timeline.c \
	tests/drivers/rig.h
tests_drivers_kernel_la_LIBADD = -ldl
tests_drivers_kernel_la_LDFLAGS = -module -avoid-version -rpath $(libdir)
tests_drivers_nvidia_la_SOURCES = tests/drivers/nvidia.c
tests_drivers_nvidia_la_CPPFLAGS = $(AM_CPPFLAGS) $(EGL_CFLAGS) $(VULKAN_CFLAGS)
tests_drivers_nvidia_la_LIBADD = -ldl
tests_drivers_nvidia_la_LDFLAGS = -module -avoid-version -rpath $(libdir)

check_PROGRAMS += tests/drivers/test-drivers
tests_drivers_test_drivers_SOURCES = \
	tests/drivers/common.c tests/drivers/common.h \
	tests/drivers/formats.c \
	tests/drivers/imports.c \
	tests/drivers/mishaps.c \
	tests/drivers/negotiation.c \
	tests/vulkan/gpu.c tests/vulkan/gpu.h
tests_drivers_test_drivers_CPPFLAGS = $(AM_CPPFLAGS) $(EGL_CFLAGS) $(VULKAN_CFLAGS)
tests_drivers_test_drivers_LDADD = libdxshare-egl.la libdxshare-vulkan.la $(SUITE_LIBS) \
	$(EGL_LIBS) $(GLES_LIBS) $(VULKAN_LIBS) -ldl
tests_drivers_test_drivers_LDFLAGS = $(SUITE_LINK)
endif
endif
endif
