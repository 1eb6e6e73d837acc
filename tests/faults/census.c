/* SPDX-License-Identifier: MIT */
#include "tests/faults/census.h"
#include "tests/support/support.h"

#include <glob.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

static int count_shared_mappings(void)
{
	FILE *maps = fopen("/proc/self/maps", "re");
	char permissions[5];
	int count = 0;

	ck_assert_ptr_nonnull(maps);
	while (fscanf(maps, "%*s %4s%*[^\n]", permissions) == 1)
		count += permissions[3] == 's';
	fclose(maps);
	return count;
}

static int count_table_files(void)
{
	char pattern[PATH_MAX];
	glob_t found = { 0 };

	snprintf(pattern, sizeof(pattern), "%s/{,*/}dxs-*", test_runtime_dir());
	glob(pattern, GLOB_BRACE | GLOB_NOSORT, NULL, &found);
	const int count = (int)found.gl_pathc;
	globfree(&found);
	return count;
}

struct census census_take(void)
{
	return (struct census){ count_descriptors(), count_shared_mappings(), count_threads(),
				count_table_files() };
}

/* A thread stays listed for a moment after it is joined, so the earlier count may be too high. */
static bool agrees(struct census now, struct census expected)
{
	return now.descriptors == expected.descriptors && now.mappings == expected.mappings &&
	       now.threads <= expected.threads && now.table_files == expected.table_files;
}

void census_expect(struct census expected, const char *when)
{
	struct census now = census_take();

	for (int waited = 0; !agrees(now, expected); waited += 5) {
		ck_assert_msg(waited < PATIENCE_MS,
			      "%s: %+d descriptors, %+d mappings, %+d threads, %+d table files",
			      when, now.descriptors - expected.descriptors,
			      now.mappings - expected.mappings, now.threads - expected.threads,
			      now.table_files - expected.table_files);
		usleep(5000);
		now = census_take();
	}
}
