if BUILD_OBS
obsexec_LTLIBRARIES = plugins/obs/dxshare.la
dist_man_MANS += plugins/obs/dxshare-obs.7
obsdatadir = $(datadir)/obs/obs-plugins/dxshare
dist_obsdata_DATA = plugins/obs/data/convert.effect
obslocaledir = $(obsdatadir)/locale
dist_obslocale_DATA = plugins/obs/data/locale/en-US.ini

plugins_obs_dxshare_la_SOURCES = \
	plugins/obs/feed.c plugins/obs/feed.h \
	plugins/obs/filter.c \
	plugins/obs/format.c plugins/obs/format.h \
	plugins/obs/gpu.c plugins/obs/gpu.h \
	plugins/obs/module.c plugins/obs/module.h \
	plugins/obs/picture.c plugins/obs/picture.h \
	plugins/obs/publisher.c plugins/obs/publisher.h \
	plugins/obs/source.c \
	plugins/obs/status.c plugins/obs/status.h \
	plugins/obs/textures.c plugins/obs/textures.h
plugins_obs_dxshare_la_CPPFLAGS = $(AM_CPPFLAGS) $(OBS_CFLAGS) $(EGL_CFLAGS) $(GLES_CFLAGS)
plugins_obs_dxshare_la_LIBADD = libdxshare-egl.la libdxshare.la $(OBS_LIBS) $(EGL_LIBS)
plugins_obs_dxshare_la_LDFLAGS = -module -avoid-version -shared -no-undefined -Wl,--as-needed

# libtool links the plugin again as it installs it. Automake would drop its own rule for a target
# that is named here outright.
obs_install_target = install-obsexecLTLIBRARIES
$(obs_install_target): install-libLTLIBRARIES
endif

EXTRA_DIST += plugins/obs/tidy-flags

include tests/obs/build.mk
