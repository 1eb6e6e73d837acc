/* SPDX-License-Identifier: MIT */
#include "util/clock.h"

#include <dxshare/result.h>
#include <errno.h>
#include <poll.h>

#define NS_PER_S UINT64_C(1000000000)

/* At 1, 2, 4 ms and so on: 16 s in all, for a closing process that has lost its CPU. */
#define RECHECKS 14

uint64_t clock_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

uint64_t deadline_in(uint32_t timeout_ms)
{
	if (timeout_ms == DXS_INFINITE)
		return NEVER;
	return timeout_ms ? clock_now() + timeout_ms * NS_PER_MS : 0;
}

struct timespec to_timespec(uint64_t ns)
{
	return (struct timespec){ .tv_sec = ns / NS_PER_S, .tv_nsec = ns % NS_PER_S };
}

bool poll_until(int fd, short events, uint64_t deadline)
{
	struct pollfd entry = { .fd = fd, .events = events };
	int ready;

	do {
		const uint64_t now = clock_now();
		const struct timespec left = to_timespec(deadline > now ? deadline - now : 0);

		ready = ppoll(&entry, 1, deadline == NEVER ? NULL : &left, NULL);
	} while (ready < 0 && errno == EINTR);
	return ready > 0;
}

uint64_t next_recheck(unsigned *count)
{
	return *count < RECHECKS ? clock_now() + (NS_PER_MS << (*count)++) : NEVER;
}
