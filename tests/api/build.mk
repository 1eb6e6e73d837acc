if BUILD_TESTS
check_PROGRAMS += tests/api/api tests/api/heir tests/api/headers tests/api/headers-cxx
TESTS += tests/api/api tests/api/headers tests/api/headers-cxx

tests_api_api_SOURCES = \
	tests/api/arguments.c \
	tests/api/common.c tests/api/common.h \
	tests/api/report.c
include tests/api/direct3d/build.mk
include tests/api/sharing/build.mk
include tests/api/storage/build.mk
include tests/api/swapchain/build.mk
include tests/api/waiting/build.mk
tests_api_api_LDADD = $(SUITE_LIBS) $(CAP_LIBS)
tests_api_api_LDFLAGS = $(SUITE_LINK)
EXTRA_tests_api_api_DEPENDENCIES = tests/api/heir$(EXEEXT)

tests_api_heir_SOURCES = tests/api/heir.c
tests_api_heir_LDADD = libdxshare.la
tests_api_heir_LDFLAGS = $(SUITE_LINK)

tests_api_headers_SOURCES = tests/api/headers.c
tests_api_headers_CFLAGS = $(AM_CFLAGS) -pedantic-errors
tests_api_headers_LDADD = libdxshare.la
tests_api_headers_LDFLAGS = $(SUITE_LINK)

tests_api_headers_cxx_SOURCES = tests/api/headers-cxx.cpp
tests_api_headers_cxx_CXXFLAGS = $(AM_CXXFLAGS) -std=c++11 -pedantic-errors
tests_api_headers_cxx_LDADD = libdxshare.la
tests_api_headers_cxx_LDFLAGS = $(SUITE_LINK)
endif
