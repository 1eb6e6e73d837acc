# Test programs are real executables that find the uninstalled libraries: libtool's wrapper
# scripts take seconds in the VM.
SUITE_LINK = -no-install
SUITE_LIBS = tests/support/libsupport.la libdxshare.la $(TESTS_LIBS) $(DRM_LIBS) $(GBM_LIBS)
AM_CPPFLAGS += $(TESTS_CFLAGS)

if BUILD_TESTS
check_LTLIBRARIES += tests/support/libsupport.la
tests_support_libsupport_la_SOURCES = \
	tests/support/actor.c tests/support/actor.h \
	tests/support/objects.c tests/support/objects.h \
	tests/support/process.c tests/support/process.h \
	tests/support/runner.c tests/support/runner.h \
	tests/support/support.h \
	tests/support/task.c tests/support/task.h \
	tests/support/vgem.c tests/support/vgem.h
endif
