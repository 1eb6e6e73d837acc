if BUILD_TESTS
check_PROGRAMS += tests/compat/mixed
tests_compat_mixed_SOURCES = tests/compat/mixed.c tests/compat/orders.h
tests_compat_mixed_LDADD = $(SUITE_LIBS)
tests_compat_mixed_LDFLAGS = $(SUITE_LINK)
endif
EXTRA_DIST += tests/compat/corrected tests/compat/peer.c
