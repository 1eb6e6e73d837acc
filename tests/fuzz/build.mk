# Built on request, by clang: see tests/fuzz/run.
EXTRA_PROGRAMS += tests/fuzz/message tests/fuzz/name
tests_fuzz_message_SOURCES = tests/fuzz/message.c tests/fuzz/fuzz.h
tests_fuzz_message_LDADD = libdxshare-core.la
tests_fuzz_message_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_name_SOURCES = tests/fuzz/name.c tests/fuzz/fuzz.h
tests_fuzz_name_LDADD = libdxshare-core.la
tests_fuzz_name_LDFLAGS = -fsanitize=fuzzer
EXTRA_DIST += tests/fuzz/run tests/fuzz/name.dict
