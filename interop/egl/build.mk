if BUILD_EGL
lib_LTLIBRARIES += libdxshare-egl.la
dxshareinclude_HEADERS += include/dxshare/egl.h
pkgconfig_DATA += interop/egl/dxshare-egl.pc
dist_man_MANS += interop/egl/dxs_egl_acquire.3 interop/egl/dxs_egl_create_texture.3 \
	interop/egl/dxs_egl_get_info.3 interop/egl/dxs_egl_swapchain_acquire.3 \
	interop/egl/dxshare-egl.7

libdxshare_egl_la_SOURCES = $(IMPORTER_FILES) interop/egl/driver.c interop/egl/driver.h \
	interop/egl/frames.c interop/egl/image.c interop/egl/image.h interop/egl/support.c \
	interop/egl/support.h interop/egl/sync.c
libdxshare_egl_la_CPPFLAGS = $(AM_CPPFLAGS) $(EGL_CFLAGS)
libdxshare_egl_la_LIBADD = libdxshare.la $(EGL_LIBS) $(DRM_LIBS)
libdxshare_egl_la_LDFLAGS = $(LIBRARY_LDFLAGS) \
	-Wl,--version-script=$(top_srcdir)/interop/egl/dxshare-egl.map
EXTRA_libdxshare_egl_la_DEPENDENCIES = interop/egl/dxshare-egl.map

noinst_PROGRAMS += examples/gl-producer
examples_gl_producer_CPPFLAGS = $(AM_CPPFLAGS) $(EGL_CFLAGS)
examples_gl_producer_LDADD = libdxshare-egl.la libdxshare.la $(EGL_LIBS) $(GLES_LIBS) $(GBM_LIBS)
examples_gl_producer_LDFLAGS = -no-install

if BUILD_TESTS
check_PROGRAMS += tests/egl/test-egl
TESTS += tests/egl/test-egl
tests_egl_test_egl_SOURCES = tests/egl/gl.c tests/egl/gl.h tests/egl/spy.c tests/egl/spy.h \
	tests/egl/relabel.c tests/egl/relabel.h tests/egl/reader-spy.c tests/egl/reader-spy.h \
	tests/egl/drivers.c tests/egl/frames.c tests/egl/images.c tests/egl/order.c
tests_egl_test_egl_CPPFLAGS = $(AM_CPPFLAGS) $(EGL_CFLAGS)
tests_egl_test_egl_LDADD = libdxshare-egl.la $(SUITE_LIBS) $(EGL_LIBS) $(GLES_LIBS) -ldl
tests_egl_test_egl_LDFLAGS = $(SUITE_LINK)
endif
endif

EXTRA_DIST += interop/egl/dxshare-egl.map
