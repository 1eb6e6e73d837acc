/* SPDX-License-Identifier: MIT */
#include "tests/support/task.h"
#include "tests/support/objects.h"

#include <check.h>
#include <glob.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Valid until the next call. */
static const char *status_text(pid_t task, const char *field)
{
	static char line[256];
	const size_t length = strlen(field);
	bool found = false;

	snprintf(line, sizeof(line), "/proc/%d/status", task);
	FILE *file = fopen(line, "re");
	ck_assert_ptr_nonnull(file);
	while (!found && fgets(line, sizeof(line), file))
		found = !strncmp(line, field, length) && line[length] == ':';
	fclose(file);
	ck_assert_msg(found, "task %d has no %s", task, field);
	return line + length + strlen(":\t");
}

uint64_t task_status(pid_t task, const char *field, int base)
{
	return strtoull(status_text(task, field), NULL, base);
}

void task_await_sleep(pid_t task)
{
	for (int waited = 0; *status_text(task, "State") != 'S'; waited++) {
		ck_assert_msg(waited < PATIENCE_MS, "task %d never blocked", task);
		usleep(1000);
	}
}

/* A thread that has just been joined may vanish from /proc at any moment. */
static bool is_helper(pid_t task)
{
	char text[32];

	snprintf(text, sizeof(text), "/proc/%d/comm", task);
	FILE *file = fopen(text, "re");
	const bool found = file && fgets(text, sizeof(text), file) && !strcmp(text, "dxshare\n");
	if (file)
		fclose(file);
	return found;
}

pid_t task_find_helper(pid_t process)
{
	char pattern[32];
	pid_t helper = 0;
	glob_t tasks;

	snprintf(pattern, sizeof(pattern), "/proc/%d/task/*", process);
	ck_assert_int_eq(glob(pattern, 0, NULL, &tasks), 0);
	for (size_t i = 0; i < tasks.gl_pathc; i++) {
		const pid_t task = (pid_t)strtol(basename(tasks.gl_pathv[i]), NULL, 10);

		if (is_helper(task)) {
			ck_assert_msg(!helper, "process %d has two helper threads", process);
			helper = task;
		}
	}
	globfree(&tasks);
	ck_assert_msg(helper, "process %d has no helper thread", process);
	return helper;
}
