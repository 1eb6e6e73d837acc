# One non-recursive build. Each folder's build.mk adds to the lists that start here.
ACLOCAL_AMFLAGS = -I m4
AM_CPPFLAGS = -include config.h -I$(top_srcdir)/include -iquote $(top_srcdir) $(DRM_CFLAGS) \
	$(GBM_CFLAGS) $(CAP_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -fvisibility=hidden $(WARNINGS) -Wstrict-prototypes \
	-Wmissing-prototypes
AM_CXXFLAGS = -pthread $(WARNINGS)
# -shared: in an archive, the unprefixed names inside would clash with a program's own.
LIBRARY_LDFLAGS = -shared -version-info $(LIBRARY_VERSION) -no-undefined -Wl,--as-needed

dxshareincludedir = $(includedir)/dxshare

lib_LTLIBRARIES =
noinst_LTLIBRARIES =
check_LTLIBRARIES =
bin_PROGRAMS =
noinst_PROGRAMS =
check_PROGRAMS =
EXTRA_PROGRAMS =
dxshareinclude_HEADERS =
pkgconfig_DATA =
dist_man_MANS =
dist_doc_DATA =
TESTS =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = LICENSE autogen.sh run scripts tests/stages tests/vm .clang-format .clang-tidy

include lib/build.mk
include tests/support/build.mk
include tools/build.mk
include examples/build.mk
include docs/build.mk
include man/build.mk
include man/overview.mk
include interop/common/build.mk
include interop/egl/build.mk
include interop/vulkan/build.mk
include interop/wayland/build.mk
include interop/com/build.mk
include plugins/gstreamer/build.mk
include plugins/obs/build.mk
include interop/dxvk/build.mk
include tests/dxvk/build.mk
include tests/api/build.mk
include tests/compat/build.mk
include tests/conformance/build.mk
include tests/faults/build.mk
include tests/fuzz/build.mk
include tests/model/build.mk
include tests/release/build.mk
include tests/bench/build.mk
include tests/swapchain/build.mk
