if BUILD_TESTS
check_PROGRAMS += tests/model/reference
TESTS += tests/model/reference
tests_model_reference_LDADD = $(TEST_LDADD)
tests_model_reference_LDFLAGS = $(TEST_LDFLAGS)
endif
EXTRA_DIST += tests/model/check tests/model/mutex.pml tests/model/mutex.steps
