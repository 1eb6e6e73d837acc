if BUILD_OBS
if BUILD_WAYLAND
STUDIO_FILES = tests/obs/studio.c tests/obs/studio.h
STUDIO_CPPFLAGS = $(AM_CPPFLAGS) $(OBS_CFLAGS) $(WAYLAND_CFLAGS) \
	-DPLUGIN='"$(abs_top_builddir)/plugins/obs/.libs/dxshare.so"' \
	-DPLUGIN_DATA='"$(abs_top_srcdir)/plugins/obs/data"'

if BUILD_TESTS
check_PROGRAMS += tests/obs/test-obs tests/obs/viewer
TESTS += tests/obs/test-obs
tests_obs_test_obs_SOURCES = $(STUDIO_FILES) tests/wayland/program.c tests/wayland/program.h \
	tests/obs/expect.c tests/obs/expect.h tests/obs/paint.c tests/obs/paint.h \
	tests/obs/chains.c tests/obs/filter.c tests/obs/names.c tests/obs/textures.c
tests_obs_test_obs_CPPFLAGS = $(STUDIO_CPPFLAGS)
tests_obs_test_obs_LDADD = $(SUITE_LIBS) $(OBS_LIBS) $(WAYLAND_LIBS)
tests_obs_test_obs_LDFLAGS = $(SUITE_LINK)
EXTRA_tests_obs_test_obs_DEPENDENCIES = plugins/obs/dxshare.la

tests_obs_viewer_SOURCES = $(STUDIO_FILES) tests/obs/viewer.c
tests_obs_viewer_CPPFLAGS = $(STUDIO_CPPFLAGS)
tests_obs_viewer_LDADD = $(OBS_LIBS) $(WAYLAND_LIBS)
tests_obs_viewer_LDFLAGS = $(SUITE_LINK)
EXTRA_tests_obs_viewer_DEPENDENCIES = plugins/obs/dxshare.la
endif
endif
endif

EXTRA_DIST += tests/obs/tidy-flags tests/obs/together.py
