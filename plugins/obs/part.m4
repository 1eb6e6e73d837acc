dnl libobs's headers do not compile under our warnings, so they count as system headers.
DXS_PART([obs], [OBS], [libobs >= 29], [the plugin for OBS], [
	AM_COND_IF([BUILD_EGL], [], [found=no missing=libdxshare-egl])
	OBS_CFLAGS=$(echo " $OBS_CFLAGS" | sed 's/ -I/ -isystem /g')
])

dnl OBS looks beside libobs, whatever our libdir is. Under another prefix the plugin stays there.
obsexecdir='${libdir}/obs-plugins'
AM_COND_IF([BUILD_OBS], [
	obs_prefix=$($PKG_CONFIG --variable=prefix libobs)
	obs_libdir=$($PKG_CONFIG --variable=libdir libobs)
	AS_IF([test "${prefix%/}" = "${obs_prefix%/}"],
		[obsexecdir='${prefix}'${obs_libdir#"${obs_prefix%/}"}/obs-plugins])
])
AC_SUBST([obsexecdir])
