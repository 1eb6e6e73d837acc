if BUILD_GSTREAMER
gstreamerexec_LTLIBRARIES = plugins/gstreamer/libgstdxshare.la
plugins_gstreamer_libgstdxshare_la_SOURCES = \
	plugins/gstreamer/copy.c plugins/gstreamer/copy.h \
	plugins/gstreamer/format.c plugins/gstreamer/format.h \
	plugins/gstreamer/memory.c plugins/gstreamer/memory.h \
	plugins/gstreamer/plugin.c plugins/gstreamer/plugin.h \
	plugins/gstreamer/pool.c plugins/gstreamer/pool.h \
	plugins/gstreamer/producer.c plugins/gstreamer/producer.h \
	plugins/gstreamer/sink.c \
	plugins/gstreamer/source.c
plugins_gstreamer_libgstdxshare_la_CPPFLAGS = $(AM_CPPFLAGS) $(GSTREAMER_CFLAGS)
plugins_gstreamer_libgstdxshare_la_LIBADD = libdxshare.la $(GSTREAMER_LIBS)
plugins_gstreamer_libgstdxshare_la_LDFLAGS = -module -avoid-version -shared -no-undefined \
	-Wl,--as-needed
dist_man_MANS += plugins/gstreamer/dxshare-gstreamer.7
endif

EXTRA_DIST += plugins/gstreamer/tidy-flags

include tests/gstreamer/build.mk
