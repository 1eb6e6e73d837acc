# It needs no Check, so that it can be built for another architecture.
check_PROGRAMS += tests/swapchain/other-end
tests_swapchain_other_end_LDADD = libdxshare.la
tests_swapchain_other_end_LDFLAGS = $(SUITE_LINK)

if BUILD_TESTS
check_PROGRAMS += tests/swapchain/test-swapchain
TESTS += tests/swapchain/test-swapchain
EXTRA_tests_swapchain_test_swapchain_DEPENDENCIES = tests/swapchain/other-end$(EXEEXT)
tests_swapchain_test_swapchain_LDFLAGS = $(SUITE_LINK)
# With the core's insides, to misbehave through them.
tests_swapchain_test_swapchain_LDADD = tests/support/libsupport.la libdxshare-core.la $(TESTS_LIBS)
tests_swapchain_test_swapchain_SOURCES = \
	tests/swapchain/architectures.c \
	tests/swapchain/deaths.c \
	tests/swapchain/frames.c tests/swapchain/frames.h \
	tests/swapchain/liars.c \
	tests/swapchain/negotiation.c
endif

# Built on request, by clang: see tests/fuzz/run.
EXTRA_PROGRAMS += tests/swapchain/fuzz
tests_swapchain_fuzz_LDADD = libdxshare-core.la
tests_swapchain_fuzz_LDFLAGS = -fsanitize=fuzzer

if BUILD_BENCH
check_PROGRAMS += tests/swapchain/bench
tests_swapchain_bench_CPPFLAGS = $(AM_CPPFLAGS) $(BENCH_CFLAGS)
tests_swapchain_bench_LDADD = $(SUITE_LIBS) $(BENCH_LIBS)
tests_swapchain_bench_LDFLAGS = $(SUITE_LINK)
tests_swapchain_bench_SOURCES = \
	tests/bench/compare.c tests/bench/counter.c tests/bench/relay.c \
	tests/swapchain/bench.c \
	tests/swapchain/frames.c \
	tests/swapchain/route.c tests/swapchain/route.h
if HAVE_PIPEWIRE
# PipeWire's headers are GNU C, and do not pass our warnings.
tests_swapchain_bench_CPPFLAGS += $(patsubst -I%,-isystem %,$(PIPEWIRE_CFLAGS))
tests_swapchain_bench_CFLAGS = $(AM_CFLAGS) -std=gnu11
tests_swapchain_bench_LDADD += $(PIPEWIRE_LIBS)
tests_swapchain_bench_SOURCES += tests/swapchain/pipewire.c
endif
endif

EXTRA_DIST += tests/model/spin.sh tests/swapchain/check-model tests/swapchain/pins.pml \
	tests/swapchain/tidy-flags
