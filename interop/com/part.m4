DXS_PART([com], [COM], [], [libdxshare-com])
AC_CONFIG_FILES([interop/com/dxshare-com.pc])

# Only its tests need Direct3D's headers.
AC_ARG_VAR([MINGW_INCLUDE], [folder of mingw-w64's headers, for the tests of libdxshare-com])
AC_ARG_VAR([WSL_INCLUDE], [the wsl folder of DirectX-Headers, for the tests of libdxshare-com])
: "${MINGW_INCLUDE:=/usr/share/mingw-w64/include}" "${WSL_INCLUDE:=/usr/include/wsl}"
AC_MSG_CHECKING([for Direct3D headers to test with])
AS_IF([test -f "$MINGW_INCLUDE/d3d11_4.h" && test -f "$WSL_INCLUDE/winadapter.h"],
	[have_d3d=yes], [have_d3d=no])
AC_MSG_RESULT([$have_d3d])
AM_CONDITIONAL([HAVE_D3D_HEADERS], [test $have_d3d = yes])
