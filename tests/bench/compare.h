/* SPDX-License-Identifier: MIT */
/*
 * Measuring contenders in turn, round after round, so that a change in the machine's speed falls
 * on all alike. Rows borrow the test harness for its processes and folders. They fail only if the
 * work itself does, never because of a time.
 */
#pragma once

#include "tests/support/support.h"

#include <stdbool.h>

struct samples {
	double *values; /* nanoseconds */
	size_t count, capacity;
};

struct contender {
	const char *name;
	/* Adds one round's samples. */
	void (*run)(const void *data, struct samples *samples);
	const void *data;
	double goal; /* of a baseline: the most that ours may be, as a multiple of it */
};

#define MAX_CONTENDERS 4

/* Prints each one's median and p99, and the median ratio of the first to each of the others. */
void compare(const char *title, int rounds, const struct contender *contenders, size_t count);
#define COMPARE(title, rounds, contenders)                                                         \
	compare(title, rounds, contenders, ARRAY_SIZE(contenders))

void samples_add(struct samples *samples, double value);
/* Sorts them. fraction is 0.5 for the median. */
double samples_quantile(struct samples *samples, double fraction);

uint64_t now_ns(void);

/* $DXS_BENCH_QUICK cuts every count to a few, to show only that the rows still run. */
int scaled(int count);

/* Confines this thread, and those that it starts, to the index'th CPU allowed. -1 undoes that. */
void pin(int index);
const char *needs_two_cpus(void);

/* Check's assertions make a system call even when they hold. This one does not. */
#define must(condition)                                                                            \
	do {                                                                                       \
		if (!(condition))                                                                  \
			ck_abort_msg("%s; last error: %s", #condition, dxs_last_error());          \
	} while (0)
