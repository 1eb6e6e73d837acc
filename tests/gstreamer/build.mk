if BUILD_GSTREAMER
if BUILD_TESTS
PIPELINE_FILES = tests/gstreamer/pipeline.c tests/gstreamer/pipeline.h
PIPELINE_FLAGS = $(AM_CPPFLAGS) $(GSTREAMER_CFLAGS) -DGSTREAMER_PLUGINS='"$(GSTREAMER_PLUGINS)"' \
	-DOUR_PLUGIN='"$(abs_top_builddir)/plugins/gstreamer/.libs/libgstdxshare.so"'

# Not among the TESTS, since it needs GStreamer's own elements too.
check_PROGRAMS += tests/gstreamer/test-gstreamer
tests_gstreamer_test_gstreamer_SOURCES = $(PIPELINE_FILES) \
	tests/gstreamer/pictures.c tests/gstreamer/pictures.h \
	tests/gstreamer/both.c tests/gstreamer/opengl.c tests/gstreamer/sink.c \
	tests/gstreamer/source.c
tests_gstreamer_test_gstreamer_CPPFLAGS = $(PIPELINE_FLAGS)
tests_gstreamer_test_gstreamer_LDADD = $(SUITE_LIBS) $(GSTREAMER_LIBS)
tests_gstreamer_test_gstreamer_LDFLAGS = $(SUITE_LINK) -export-dynamic
EXTRA_tests_gstreamer_test_gstreamer_DEPENDENCIES = plugins/gstreamer/libgstdxshare.la

check_PROGRAMS += tests/gstreamer/test-speed
tests_gstreamer_test_speed_SOURCES = $(PIPELINE_FILES) tests/gstreamer/speed.c \
	tests/bench/compare.c tests/bench/compare.h
tests_gstreamer_test_speed_CPPFLAGS = $(PIPELINE_FLAGS)
tests_gstreamer_test_speed_LDADD = $(SUITE_LIBS) $(GSTREAMER_LIBS)
tests_gstreamer_test_speed_LDFLAGS = $(SUITE_LINK)
EXTRA_tests_gstreamer_test_speed_DEPENDENCIES = plugins/gstreamer/libgstdxshare.la
endif
endif

EXTRA_DIST += tests/gstreamer/bench tests/gstreamer/recipes tests/gstreamer/tidy-flags
