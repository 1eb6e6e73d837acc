DXS_PART([bench], [BENCH], [check xshmfence], [the benchmarks], [test "$enable_tests" != no || found=no missing="the test suites"])
PKG_CHECK_MODULES([PIPEWIRE], [libpipewire-0.3 >= 0.3.65], [have_pipewire=yes], [have_pipewire=no])
AM_CONDITIONAL([HAVE_PIPEWIRE], [test $have_pipewire = yes])
