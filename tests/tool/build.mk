if BUILD_TESTS
check_PROGRAMS += tests/tool/holder
tests_tool_holder_LDADD = libdxshare.la
tests_tool_holder_LDFLAGS = -no-install

check_LTLIBRARIES += tests/tool/saboteur.la
tests_tool_saboteur_la_SOURCES = tests/tool/saboteur.c
tests_tool_saboteur_la_LIBADD = -ldl
# Without -rpath, libtool makes no shared object.
tests_tool_saboteur_la_LDFLAGS = -module -avoid-version -rpath $(libdir)
endif

EXTRA_DIST += \
	tests/tool/doctor-reports.py \
	tests/tool/guest.sh \
	tests/tool/harness.py \
	tests/tool/test_completion.py \
	tests/tool/test_doctor.py \
	tests/tool/test_examples.py \
	tests/tool/test_formats.py \
	tests/tool/test_grab.py \
	tests/tool/test_list.py \
	tests/tool/test_names.py \
	tests/tool/test_publish.py \
	tests/tool/test_swapchain.py \
	tests/tool/test_usage.py
