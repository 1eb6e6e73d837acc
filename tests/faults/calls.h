/* SPDX-License-Identifier: MIT */
/* Library calls in the forms that fault tests need: any outcome may be right, but not any delay. */
#pragma once

#include "tests/support/support.h"

/* For waits that are expected to run out. */
#define BRIEF_MS 50
/* How late a loaded machine may make a call. What a test stalls, it stalls for far longer. */
#define SLACK_MS 10000

/* Fails the test if a call that began at start has overrun its timeout. */
void expect_punctual(uint64_t start, uint32_t timeout_ms);

/* That the call gives result, with words if not NULL, after BRIEF_MS and in good time. */
#define assert_runs_out(call, result, words)                                                       \
	do {                                                                                       \
		const uint64_t began = now_ms();                                                   \
		assert_error(call, result, words);                                                 \
		ck_assert_uint_ge(now_ms() - began, BRIEF_MS);                                     \
		expect_punctual(began, BRIEF_MS);                                                  \
	} while (0)

/* Each wait has two forms, which learn of a change by different routes. */
enum form {
	BLOCKING,
	QUEUED,
	FORM_COUNT,
};

/*
 * With a timeout of PATIENCE_MS these fail the test if it passes. The result alone would hide a
 * lost wake-up, since a wait looks once more as it times out.
 */
dxs_result acquire_as(enum form form, struct dxs_resource *resource, uint64_t key,
		      uint32_t timeout_ms);
dxs_result wait_as(enum form form, struct dxs_fence *fence, uint64_t value, uint32_t timeout_ms);
/* Destroys what it opens. */
dxs_result open_as(enum form form, struct dxs_device *device, const char *name,
		   uint32_t timeout_ms);

/* A new keyed texture, published for every user. Only the handle keeps it. */
dxs_result try_publish(struct dxs_device *device, const char *name, dxs_handle *handle);

struct dxs_fence *published_fence(struct dxs_device *device, const char *name);
struct dxs_fence *opened_fence(struct dxs_device *device, const char *name);

/* As test_device(), but making no assertion. */
dxs_result try_device(uint32_t timeout_ms, struct dxs_device **device);

unsigned count_live_names(struct dxs_device *device);

/* Asserts that a new process can open the name. */
void expect_served(const char *name);

/* The path of a program or library, given from the folder of this one. Valid until the next call.
 */
const char *built_file(const char *path);
