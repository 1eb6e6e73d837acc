/* SPDX-License-Identifier: MIT */
#include "tests/support/runner.h"
#include "tests/support/vgem.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <gbm.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xf86drm.h>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED true
#elif defined(__has_feature)
#define SANITIZED (__has_feature(address_sanitizer) || __has_feature(thread_sanitizer))
#else
#define SANITIZED false
#endif

/* Only there to end a hang. CK_TIMEOUT_MULTIPLIER scales it. */
#define TIMEOUT_SECONDS 120

static struct registration {
	char suite[64];
	const TTest *test;
	unsigned needs;
	const char *(*unmet)(void);
	int rows;
	int first_row;
	const char *name;
} tests[1024];
static size_t test_count;

static char scratch[] = "/dev/shm/dxs-test-XXXXXX";
static char runtime_dir[sizeof(scratch) + 8];

void test_register(const char *file, const TTest *test, unsigned needs, const char *(*unmet)(void),
		   int rows)
{
	if (test_count == ARRAY_SIZE(tests))
		abort();
	struct registration *entry = &tests[test_count++];
	const char *base = basename(file);

	*entry = (struct registration){ "", test, needs, unmet, rows, 0, test->name };
	snprintf(entry->suite, sizeof(entry->suite), "%.*s", (int)strcspn(base, "."), base);
}

void test_register_row(const char *name, const TTest *test, unsigned needs, int row)
{
	test_register(test->file, test, needs, NULL, 1);
	tests[test_count - 1].first_row = row;
	tests[test_count - 1].name = name;
}

void test_check_result(const char *file, int line, const char *call, dxs_result got,
		       dxs_result expected, const char *words)
{
	if (got == expected && (!words || strstr(dxs_last_error(), words)))
		return;
	_ck_assert_failed(file, line, call, "%s gave %s, not %s%s%s; last error: %s", call,
			  dxs_result_name(got), dxs_result_name(expected), words ? " with " : "",
			  words ? words : "", dxs_last_error());
}

enum dxs_backend test_backend_option(void)
{
	const char *name = getenv("DXS_TEST_BACKEND");

	if (!name)
		return DXS_BACKEND_MEMFD;
	for (int backend = DXS_BACKEND_AUTO; backend <= DXS_BACKEND_MEMFD; backend++) {
		if (!strcmp(name, dxs_backend_name(backend)))
			return backend;
	}
	fprintf(stderr, "DXS_TEST_BACKEND: no back end is called %s\n", name);
	exit(99);
}

enum dxs_backend test_backend(void)
{
	const enum dxs_backend option = test_backend_option();

	return option == DXS_BACKEND_AUTO ? DXS_BACKEND_GBM : option;
}

bool test_is_on_virgl(void)
{
	const char *renderer = getenv("DXS_TEST_RENDERER");

	return test_backend() == DXS_BACKEND_GBM && renderer && !strcmp(renderer, "virgl");
}

const char *test_runtime_dir(void)
{
	return runtime_dir;
}

const char *test_timeline_node(void)
{
	static char path[32];

	for (int minor = 128; minor < 136; minor++) {
		uint64_t timelines = 0;

		snprintf(path, sizeof(path), "/dev/dri/renderD%d", minor);
		int fd = open(path, O_RDWR | O_CLOEXEC);
		if (fd < 0)
			continue;
		drmGetCap(fd, DRM_CAP_SYNCOBJ_TIMELINE, &timelines);
		close(fd);
		if (timelines)
			return path;
	}
	return NULL;
}

static const char *why_skipped(const struct registration *entry)
{
	if ((entry->needs & NEEDS_ROOT) && geteuid() != 0)
		return "needs root";
	if ((entry->needs & NEEDS_VM) && !getenv("DXS_TEST_VM"))
		return "needs the VM";
	if ((entry->needs & NEEDS_DMABUF) && test_backend() == DXS_BACKEND_MEMFD)
		return "needs a dma-buf back end";
	if ((entry->needs & NEEDS_VGEM) && !vgem_node())
		return "needs vgem";
	if ((entry->needs & NEEDS_TIMELINE) && !test_timeline_node())
		return "needs timeline syncobjs";
	if ((entry->needs & NEEDS_NO_SANITIZER) && SANITIZED)
		return "cannot run under a sanitizer";
	if ((entry->needs & NEEDS_DIRECT_MAP) && test_is_on_virgl())
		return "cannot apply to virgl, which keeps a texture on the host and maps a copy";
	return entry->unmet ? entry->unmet() : NULL;
}

static void make_runtime_dir(void)
{
	snprintf(runtime_dir, sizeof(runtime_dir), "%s/XXXXXX", scratch);
	ck_assert_ptr_nonnull(mkdtemp(runtime_dir));
	ck_assert_int_eq(chmod(runtime_dir, 01777), 0);
	setenv("DXSHARE_RUNTIME_DIR", runtime_dir, 1);
}

static int remove_entry(const char *path, const struct stat *st, int type, struct FTW *walk)
{
	(void)st, (void)type, (void)walk;
	return remove(path);
}

/* Points devices made without options, and child programs, at the back end under test. */
static void select_backend(void)
{
	enum dxs_backend backend = test_backend();
	const char *node = getenv("DXS_TEST_DEVICE");

	setenv("DXSHARE_BACKEND", dxs_backend_name(test_backend_option()), 1);
	unsetenv("DXSHARE_DEVICE");
	if (!node && (backend == DXS_BACKEND_GBM || backend == DXS_BACKEND_DUMB))
		node = vgem_node();
	if (node)
		setenv("DXSHARE_DEVICE", node, 1);

	/* Loading Mesa takes a second in the VM. Do it once, before the tests fork. */
	if (node && backend == DXS_BACKEND_GBM) {
		int fd = open(node, O_RDWR | O_CLOEXEC);

		drmDropMaster(fd);
		gbm_create_device(fd);
	}
}

static bool selected(const char *variable, const char *name)
{
	const char *wanted = getenv(variable);

	return !wanted || !strcmp(wanted, name);
}

int main(void)
{
	SRunner *runner = srunner_create(NULL);
	Suite *suite = NULL;
	int skipped = 0;

	if (!mkdtemp(scratch) || chmod(scratch, 0755) < 0) {
		perror(scratch);
		return 99;
	}
	select_backend();

	for (size_t i = 0; i < test_count; i++) {
		const struct registration *entry = &tests[i];

		if (!i || strcmp(entry->suite, tests[i - 1].suite) != 0) {
			suite = suite_create(entry->suite);
			srunner_add_suite(runner, suite);
		}
		if (!selected("CK_RUN_SUITE", entry->suite) ||
		    !selected("CK_RUN_CASE", entry->name))
			continue;

		const char *reason = why_skipped(entry);
		if (reason) {
			printf("skipped: %s/%s %s\n", entry->suite, entry->name, reason);
			skipped += entry->rows;
			continue;
		}
		TCase *tcase = tcase_create(entry->name);
		tcase_set_timeout(tcase, TIMEOUT_SECONDS);
		tcase_add_checked_fixture(tcase, make_runtime_dir, NULL);
		tcase_add_loop_test(tcase, entry->test, entry->first_row,
				    entry->first_row + entry->rows);
		suite_add_tcase(suite, tcase);
	}

	fflush(stdout);
	srunner_run_all(runner, getenv("CK_VERBOSITY") ? CK_ENV : CK_SILENT);
	int run = srunner_ntests_run(runner), failed = srunner_ntests_failed(runner);
	if (failed)
		srunner_print(runner, CK_NORMAL);
	printf("%s(%s): %d passed, %d failed, %d skipped\n", program_invocation_short_name,
	       dxs_backend_name(test_backend_option()), run - failed, failed, skipped);
	srunner_free(runner);
	nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);

	/* 77 is Automake's "skipped". */
	return failed ? 1 : run ? 0 : 77;
}
