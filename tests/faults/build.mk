# It needs no Check, so that it can be built for another architecture.
check_PROGRAMS += tests/faults/exchange
tests_faults_exchange_LDFLAGS = $(SUITE_LINK)
tests_faults_exchange_LDADD = libdxshare.la
tests_faults_exchange_SOURCES = \
	tests/faults/exchange.c tests/faults/exchange.h \
	tests/faults/exchange-main.c

if BUILD_TESTS
check_PROGRAMS += tests/faults/plugin-host tests/faults/test-faults
TESTS += tests/faults/test-faults

tests_faults_plugin_host_LDFLAGS = $(SUITE_LINK)
tests_faults_plugin_host_LDADD = -ldl

EXTRA_tests_faults_test_faults_DEPENDENCIES = tests/faults/plugin-host$(EXEEXT)
tests_faults_test_faults_LDFLAGS = $(SUITE_LINK)
tests_faults_test_faults_LDADD = $(SUITE_LIBS) -ldl
tests_faults_test_faults_SOURCES = \
	tests/faults/calls.c tests/faults/calls.h \
	tests/faults/cancelling.c \
	tests/faults/census.c tests/faults/census.h \
	tests/faults/chance.c tests/faults/chance.h \
	tests/faults/errands.c tests/faults/errands.h \
	tests/faults/exchange.c tests/faults/exchange.h \
	tests/faults/forger.c tests/faults/forger.h \
	tests/faults/forks.c \
	tests/faults/heap.c tests/faults/heap.h \
	tests/faults/kills.c \
	tests/faults/lies.c \
	tests/faults/limits.c \
	tests/faults/lingering.c \
	tests/faults/removal.c \
	tests/faults/sandbox.c tests/faults/sandbox.h \
	tests/faults/shortages.c \
	tests/faults/signals.c \
	tests/faults/spawning.c \
	tests/faults/squatting.c \
	tests/faults/stalls.c \
	tests/faults/steps.c \
	tests/faults/strangers.c \
	tests/faults/tampering.c \
	tests/faults/trapping.c \
	tests/faults/unloading.c
endif
