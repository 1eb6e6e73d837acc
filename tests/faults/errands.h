/* SPDX-License-Identifier: MIT */
/*
 * Each way to create, publish and open, as a job that undoes itself and gives its first failure.
 * None makes an assertion, as Check needs memory too.
 */
#pragma once

#include "tests/faults/calls.h"

#include <stdbool.h>

struct errand {
	const char *name;
	dxs_result (*run)(struct dxs_device *device);
	bool needs_provider;
	bool needs_thread;
	bool writes_table;
};

#define ERRAND_COUNT 14
extern const struct errand errands[ERRAND_COUNT];

/* Starts the process that has what an errand opens. Its pid is 0 if the errand needs none. */
struct peer errand_prepare(const struct errand *errand);

/* On a device of its own. */
dxs_result errand_run(const struct errand *errand);
