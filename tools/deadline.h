/* SPDX-License-Identifier: MIT */
/* One timeout across several waits. A deadline is in milliseconds of the monotonic clock. */
#ifndef TOOLS_DEADLINE_H
#define TOOLS_DEADLINE_H

#include <dxshare/dxshare.h>
#include <time.h>

static inline uint64_t deadline_after(uint32_t timeout_ms)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000 + timeout_ms;
}

static inline uint32_t deadline_left(uint64_t deadline)
{
	const uint64_t now = deadline_after(0);

	if (deadline <= now)
		return 0;
	return deadline - now < DXS_INFINITE ? deadline - now : DXS_INFINITE;
}

#endif
