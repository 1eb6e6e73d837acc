dnl The library needs only the headers of GLES: its functions come from eglGetProcAddress().
DXS_PART([egl], [EGL], [egl >= 1.5], [libdxshare-egl],
	[PKG_CHECK_MODULES([GLES], [glesv2], [], [found=no missing=glesv2])])
AC_CONFIG_FILES([interop/egl/dxshare-egl.pc])
