/* SPDX-License-Identifier: MIT */
/* Bounded waits on a descriptor. */
#pragma once

#include <dxshare/result.h>
#include <limits.h>
#include <poll.h>
#include <time.h>

static inline int64_t monotonic_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static inline int64_t deadline_after(uint32_t timeout_ms)
{
	return timeout_ms == DXS_INFINITE ? INT64_MAX : monotonic_us() + (int64_t)timeout_ms * 1000;
}

/* What is left, as a timeout. */
static inline uint32_t timeout_until(int64_t deadline)
{
	if (deadline == INT64_MAX)
		return DXS_INFINITE;

	const int64_t left_us = deadline - monotonic_us();
	return left_us > 0 ? (uint32_t)((left_us + 999) / 1000) : 0;
}

/* The events that came, or 0 once the deadline has passed. Signals do not end the wait. */
static inline int await_events(int fd, short events, int64_t deadline)
{
	for (;;) {
		struct pollfd entry = { .fd = fd, .events = events };
		const uint32_t left_ms = timeout_until(deadline);

		if (poll(&entry, 1, left_ms < INT_MAX ? (int)left_ms : INT_MAX) > 0)
			return entry.revents;
		if (!left_ms)
			return 0;
	}
}
