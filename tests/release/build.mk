if BUILD_TESTS
check_PROGRAMS += tests/release/test-formats
TESTS += tests/release/test-formats
tests_release_test_formats_SOURCES = \
	tests/release/images.c tests/release/images.h \
	tests/release/reading.c \
	tests/release/wire.c tests/release/wire.h \
	tests/release/writing.c
tests_release_test_formats_LDADD = $(SUITE_LIBS)
tests_release_test_formats_LDFLAGS = $(SUITE_LINK)
endif

installcheck-local:
	CC='$(CC)' $(srcdir)/tests/release/use-installed '$(libdir)' '$(DESTDIR)'

EXTRA_DIST += \
	debian \
	tests/release/abi \
	tests/release/describe-abi \
	tests/release/includes.awk \
	tests/release/pages \
	tests/release/prototypes \
	tests/release/use-installed
