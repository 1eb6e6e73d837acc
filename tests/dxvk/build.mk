# The examples and preloaded.cpp need DXVK's headers, so tests/stages/dxvk.sh builds them.
EXTRA_DIST += \
	examples/direct3d \
	tests/dxvk/bench.sh \
	tests/dxvk/dxvk \
	tests/dxvk/preloaded.cpp \
	tests/dxvk/programs.sh \
	tests/dxvk/shaders.hlsl tests/dxvk/shaders9.hlsl \
	tests/dxvk/suite \
	tests/dxvk/tidy-flags

# These are built with mingw-w64's headers and load DXVK as they run, so only running needs it. They
# are not in TESTS: tests/stages/dxvk.sh gives them DXVK, lavapipe and the validation layers.
if BUILD_DXVK
if BUILD_COM
if BUILD_TESTS
if HAVE_D3D_HEADERS
check_PROGRAMS += tests/dxvk/test-dxvk
tests_dxvk_test_dxvk_SOURCES = \
	tests/dxvk/bystanders.cpp \
	tests/dxvk/frames.cpp \
	tests/dxvk/honesty.cpp \
	tests/dxvk/lifetime.cpp \
	tests/dxvk/older.cpp tests/dxvk/older.h \
	tests/dxvk/picture.cpp tests/dxvk/picture.h \
	tests/dxvk/port.cpp tests/dxvk/port.h \
	tests/dxvk/shaders.h \
	tests/dxvk/sharing.cpp \
	tests/dxvk/swapchain.cpp
tests_dxvk_test_dxvk_CPPFLAGS = $(AM_CPPFLAGS) $(D3D_INCLUDES) $(DXVK_CFLAGS)
tests_dxvk_test_dxvk_CXXFLAGS = $(AM_CXXFLAGS) $(D3D_CXX_OPTIONS)
tests_dxvk_test_dxvk_LDADD = libdxshare-dxvk.la libdxshare-com.la $(SUITE_LIBS) -ldl
tests_dxvk_test_dxvk_LDFLAGS = $(SUITE_LINK)
$(tests_dxvk_test_dxvk_OBJECTS): tests/com/d3d/windows.h

if BUILD_BENCH
check_PROGRAMS += tests/dxvk/bench
tests_dxvk_bench_SOURCES = tests/bench/compare.c tests/dxvk/bench.cpp tests/dxvk/picture.cpp \
	tests/dxvk/port.cpp
tests_dxvk_bench_CPPFLAGS = $(tests_dxvk_test_dxvk_CPPFLAGS)
tests_dxvk_bench_CXXFLAGS = $(tests_dxvk_test_dxvk_CXXFLAGS)
tests_dxvk_bench_LDADD = libdxshare-dxvk.la $(SUITE_LIBS)
tests_dxvk_bench_LDFLAGS = $(SUITE_LINK)
$(tests_dxvk_bench_OBJECTS): tests/com/d3d/windows.h
endif

check_LTLIBRARIES += tests/dxvk/libvulkan.la
tests_dxvk_libvulkan_la_SOURCES = tests/dxvk/spy.c tests/dxvk/spy.h
tests_dxvk_libvulkan_la_CPPFLAGS = $(AM_CPPFLAGS) $(DXVK_CFLAGS)
tests_dxvk_libvulkan_la_LIBADD = -ldl
# Without -rpath, libtool makes no shared object.
tests_dxvk_libvulkan_la_LDFLAGS = -module -avoid-version -rpath $(libdir)
endif
endif
endif
endif
