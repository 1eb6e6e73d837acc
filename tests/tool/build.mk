if BUILD_TESTS
check_PROGRAMS += tests/tool/holder
tests_tool_holder_LDADD = libdxshare.la
tests_tool_holder_LDFLAGS = -no-install
endif

EXTRA_DIST += \
	tests/tool/guest.sh \
	tests/tool/harness.py \
	tests/tool/test_completion.py \
	tests/tool/test_examples.py \
	tests/tool/test_grab.py \
	tests/tool/test_list.py \
	tests/tool/test_publish.py \
	tests/tool/test_usage.py
