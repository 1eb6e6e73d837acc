/* SPDX-License-Identifier: MIT */
/*
 * main() for the Check suites. Each TEST is a Check test case in a suite named after its file, so
 * CK_RUN_SUITE and CK_RUN_CASE select them. Each runs in a process of its own, with
 * $DXSHARE_RUNTIME_DIR set to an empty, sticky folder.
 *
 * $DXS_TEST_BACKEND names the back end under test (memfd if unset), and $DXS_TEST_DEVICE its node.
 * With "auto" devices choose for themselves, and must give an ordinary texture to GBM.
 * $DXS_TEST_RENDERER is "virgl" where that is the node's driver.
 */
#pragma once

#include <check.h>
#include <dxshare/dxshare.h>
#include <stdbool.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

/* A test whose needs are not met is reported as skipped. */
enum test_needs {
	NEEDS_NOTHING = 0,
	NEEDS_ROOT = 1 << 0,
	NEEDS_VM = 1 << 1,
	NEEDS_DMABUF = 1 << 2, /* a back end other than memfd */
	NEEDS_VGEM = 1 << 3,
	NEEDS_TIMELINE = 1 << 4, /* see test_timeline_node() */
	NEEDS_NO_SANITIZER = 1 << 5,
	NEEDS_DIRECT_MAP = 1 << 6, /* mmap() of a texture shows its texels */
};

/* unmet is NULL, or returns why the test cannot run, or NULL if it can. */
void test_register(const char *file, const TTest *test, unsigned needs, const char *(*unmet)(void),
		   int rows);

/* One row of a table as a test case called name, for which _i is row. */
void test_register_row(const char *name, const TTest *test, unsigned needs, int row);

#define TEST_FULL(name, needs, unmet, rows)                                                        \
	static void name##_body(int _i);                                                           \
	static const TTest name##_test = { #name, name##_body, __FILE__, __LINE__ };               \
	__attribute__((constructor)) static void name##_register(void)                             \
	{                                                                                          \
		test_register(__FILE__, &name##_test, needs, unmet, rows);                         \
	}                                                                                          \
	static void name##_body(int _i __attribute__((unused)))

#define TEST(name, needs) TEST_FULL(name, needs, NULL, 1)
/* Runs once for each row of an array, whose index is _i. */
#define TEST_EACH(name, needs, table) TEST_FULL(name, needs, NULL, ARRAY_SIZE(table))

void test_check_result(const char *file, int line, const char *call, dxs_result got,
		       dxs_result expected, const char *words);

#define assert_result(call, expected)                                                              \
	test_check_result(__FILE__, __LINE__, #call, call, expected, NULL)
#define assert_ok(call) assert_result(call, DXS_OK)
/* Also that dxs_last_error() contains words. */
#define assert_error(call, expected, words)                                                        \
	test_check_result(__FILE__, __LINE__, #call, call, expected, words)

enum dxs_backend test_backend(void);
/* For dxs_device_options: the same, or DXS_BACKEND_AUTO. */
enum dxs_backend test_backend_option(void);
bool test_is_on_virgl(void);
const char *test_runtime_dir(void);
/* A render node whose driver has timeline syncobjs, or NULL. */
const char *test_timeline_node(void);

#ifdef __cplusplus
}
#endif
