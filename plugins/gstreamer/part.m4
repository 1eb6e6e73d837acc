DXS_PART([gstreamer], [GSTREAMER],
	[gstreamer-1.0 >= 1.22 gstreamer-base-1.0 gstreamer-video-1.0 gstreamer-allocators-1.0],
	[the GStreamer plugin])
dnl Our warnings are not for GLib's and GStreamer's headers.
GSTREAMER_CFLAGS=$(echo " $GSTREAMER_CFLAGS" | sed 's/ -I/ -isystem /g')
PKG_CHECK_VAR([GSTREAMER_PLUGINS], [gstreamer-1.0], [pluginsdir])
dnl With "exec" in its name, Automake installs the folder with the libraries, not with the data.
AS_IF([test "$found:${prefix%/}" = yes:/usr],
	[gstreamerexecdir=$GSTREAMER_PLUGINS],
	[gstreamerexecdir='${libdir}/gstreamer-1.0'])
AC_SUBST([gstreamerexecdir])
