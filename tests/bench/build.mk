if BUILD_BENCH
check_PROGRAMS += tests/bench/bench
tests_bench_bench_CPPFLAGS = $(AM_CPPFLAGS) $(BENCH_CFLAGS)
tests_bench_bench_LDADD = $(SUITE_LIBS) $(BENCH_LIBS)
tests_bench_bench_LDFLAGS = $(SUITE_LINK)
tests_bench_bench_SOURCES = \
	tests/bench/compare.c tests/bench/compare.h \
	tests/bench/counter.c tests/bench/counter.h \
	tests/bench/relay.c tests/bench/relay.h \
	tests/bench/uncontended.c \
	tests/bench/handoff.c \
	tests/bench/open.c \
	tests/bench/death.c \
	tests/bench/footprint.c \
	tests/bench/syscalls.c
endif
