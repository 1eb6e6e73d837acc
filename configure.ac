AC_INIT([libdxshare], [1.1.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-ustar dist-xz no-dist-gzip -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_CXX
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AM_PROG_AR
LT_INIT([disable-static])
PKG_INSTALLDIR

# libtool's current:revision:age, for every library here.
AC_SUBST([LIBRARY_VERSION], [2:0:1])

PKG_CHECK_MODULES([DRM], [libdrm >= 2.4.109])
PKG_CHECK_MODULES([GBM], [gbm >= 21.3])
PKG_CHECK_MODULES([CAP], [libcap])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make compiler warnings errors])])
WARNINGS="-Wall -Wextra -Wshadow -Wformat=2 -Wundef -Wvla -Wpointer-arith -Wwrite-strings"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

# DXS_FIND_MISSING(modules): sets $missing to those that pkg-config does not find.
AC_DEFUN([DXS_FIND_MISSING], [
	missing=
	for module in $(echo "$1" | sed 's/ >= /@/g'); do
		module=$(echo "$module" | sed 's/@/ >= /')
		PKG_CHECK_EXISTS([$module], [], [missing="${missing:+$missing, }$module"])
	done
])

# DXS_PART(name, PREFIX, modules, what it is [, further test])
# An optional part: built if its dependencies are found, and insisted on by --enable-name.
# The further test may set found=no, and then names what is missing in $missing.
AC_DEFUN([DXS_PART], [
	AC_ARG_ENABLE([$1], [AS_HELP_STRING([--disable-$1], [leave out $4])])
	found=no missing="$3"
	AS_IF([test "$enable_$1" != no], [
		m4_ifval([$3], [PKG_CHECK_MODULES([$2], [$3], [found=yes], [DXS_FIND_MISSING([$3])])],
			[found=yes])
		m4_ifval([$5], [AS_IF([test $found = yes], [$5])])
	])
	AS_CASE([$enable_$1:$found],
		[yes:no], [AC_MSG_ERROR([cannot build $4: it needs $missing])],
		[no:no], [outcome="no, because of --disable-$1"],
		[*:no], [outcome="no, it needs $missing"],
		[outcome=yes; AC_DEFINE([BUILD_$2], [1], [Building $4.])])
	AM_CONDITIONAL([BUILD_$2], [test $found = yes])
	parts="$parts
  $4: $outcome"
])

DXS_PART([tool], [TOOL], [libpng >= 1.6], [the dxshare command])
DXS_PART([tests], [TESTS], [check >= 0.15], [the test suites])
m4_include([interop/egl/part.m4])
m4_include([interop/vulkan/part.m4])
m4_include([interop/wayland/part.m4])
m4_include([interop/com/part.m4])
m4_include([plugins/gstreamer/part.m4])
m4_include([plugins/obs/part.m4])
m4_include([interop/dxvk/part.m4])
m4_include([tests/bench/part.m4])

AC_CONFIG_FILES([Makefile lib/dxshare.pc])
AC_OUTPUT
AC_MSG_NOTICE([the optional parts, with the pkg-config modules that any of them lacks:$parts])
