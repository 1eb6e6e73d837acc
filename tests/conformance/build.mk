if BUILD_TESTS
check_PROGRAMS += tests/conformance/conformance
TESTS += tests/conformance/conformance
tests_conformance_conformance_SOURCES = \
	tests/conformance/access.c \
	tests/conformance/conformance.c tests/conformance/conformance.h \
	tests/conformance/creation.c \
	tests/conformance/d3d9.c \
	tests/conformance/extended.c \
	tests/conformance/fences.c \
	tests/conformance/formats.c \
	tests/conformance/handles.c \
	tests/conformance/inheritance.c \
	tests/conformance/legacy.c \
	tests/conformance/mutex.c \
	tests/conformance/names.c \
	tests/conformance/namespaces.c
tests_conformance_conformance_CPPFLAGS = $(AM_CPPFLAGS) \
	-DGLOBAL_CONF='"$(abs_top_srcdir)/lib/dxshare-global.conf"'
tests_conformance_conformance_LDFLAGS = $(SUITE_LINK)
tests_conformance_conformance_LDADD = $(SUITE_LIBS)
endif
EXTRA_DIST += tests/conformance/README.md tests/conformance/tidy-flags
