/* SPDX-License-Identifier: MIT */
/* Deadlines: nanoseconds on CLOCK_MONOTONIC. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define NEVER UINT64_MAX
#define NS_PER_US UINT64_C(1000)
#define NS_PER_MS UINT64_C(1000000)

uint64_t clock_now(void);

/* NEVER for DXS_INFINITE. */
uint64_t deadline_in(uint32_t timeout_ms);

static inline bool deadline_passed(uint64_t deadline)
{
	return deadline != NEVER && clock_now() >= deadline;
}

static inline uint64_t earlier(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

struct timespec to_timespec(uint64_t ns);

/* False if the deadline came first. A signal does not end the wait. With fd -1 it only sleeps. */
bool poll_until(int fd, short events, uint64_t deadline);

/*
 * The kernel reports a file's last close just before it drops the file's locks, so a lock that is
 * still there must be looked at again. Gives the time of look number *count, then NEVER.
 */
uint64_t next_recheck(unsigned *count);
