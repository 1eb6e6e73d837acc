# The tests run on this machine's libraries, beside a compositor that tests/compositor/control builds.
if BUILD_TESTS
if BUILD_EGL
check_PROGRAMS += tests/compositor/test-compositor
TESTS += tests/compositor/test-compositor
tests_compositor_test_compositor_SOURCES = tests/egl/gl.c tests/egl/gl.h \
	tests/wayland/program.c tests/wayland/program.h \
	tests/wayland/screen.c tests/wayland/screen.h \
	tests/compositor/game.c tests/compositor/game.h tests/compositor/screenshots.c
tests_compositor_test_compositor_CPPFLAGS = $(AM_CPPFLAGS) $(EGL_CFLAGS)
tests_compositor_test_compositor_LDADD = libdxshare-egl.la $(SUITE_LIBS) $(EGL_LIBS) $(GLES_LIBS)
tests_compositor_test_compositor_LDFLAGS = $(SUITE_LINK)
endif
endif

EXTRA_DIST += tests/compositor/control
