AC_DEFUN([DXS_WAYLAND_SCANNER], [
	PKG_CHECK_VAR([WAYLAND_SCANNER], [wayland-scanner], [wayland_scanner], [], [found=no])
	PKG_CHECK_VAR([WAYLAND_PROTOCOLS], [wayland-protocols], [pkgdatadir], [], [found=no])
])
dnl wayland-protocols 1.24 brought linux-dmabuf's version 4.
DXS_PART([wayland], [WAYLAND],
	[wayland-client >= 1.20 wayland-protocols >= 1.24 wayland-scanner], [libdxshare-wayland],
	[DXS_WAYLAND_SCANNER])
dnl Only the tests need a server.
PKG_CHECK_MODULES([WAYLAND_SERVER], [wayland-server], [have_server=$found], [have_server=no])
AM_CONDITIONAL([HAVE_WAYLAND_SERVER], [test $have_server = yes])
AC_CONFIG_FILES([interop/wayland/dxshare-wayland.pc])
m4_include([examples/wlroots/part.m4])
