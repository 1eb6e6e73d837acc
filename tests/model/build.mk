if BUILD_TESTS
check_PROGRAMS += tests/model/reference
TESTS += tests/model/reference
tests_model_reference_LDADD = $(SUITE_LIBS)
tests_model_reference_LDFLAGS = $(SUITE_LINK)
endif
EXTRA_DIST += tests/model/check tests/model/mutex.pml tests/model/mutex.steps
