DXS_PART([bench], [BENCH], [check xshmfence], [the benchmarks], [test "$enable_tests" != no || found=no])
