/* SPDX-License-Identifier: MIT */
#include "lib/waiting/timers.h"
#include "util/clock.h"
#include "util/report.h"

#include <stdlib.h>

dxs_result timers_reserve(struct timers *timers, size_t count)
{
	if (count <= timers->capacity)
		return DXS_OK;

	struct timer **heap = realloc(timers->heap, (2 * count + 1) * sizeof(struct timer *));
	if (!heap)
		return fail_memory();
	timers->heap = heap;
	timers->capacity = 2 * count;
	return DXS_OK;
}

void timers_finish(struct timers *timers)
{
	free(timers->heap);
}

static void put(struct timers *timers, struct timer *timer, size_t position)
{
	timers->heap[position] = timer;
	timer->position = position;
}

/* Puts the timer where it belongs, starting from a position that is free. */
static void settle(struct timers *timers, struct timer *timer, size_t position)
{
	struct timer **heap = timers->heap;

	for (; position > 1 && timer->at < heap[position / 2]->at; position /= 2)
		put(timers, heap[position / 2], position);
	for (size_t child; (child = 2 * position) <= timers->count; position = child) {
		if (child < timers->count && heap[child + 1]->at < heap[child]->at)
			child++;
		if (timer->at <= heap[child]->at)
			break;
		put(timers, heap[child], position);
	}
	put(timers, timer, position);
}

void timers_set(struct timers *timers, struct timer *timer, uint64_t at)
{
	timer->at = at;
	if (at != NEVER) {
		settle(timers, timer, timer->position ? timer->position : ++timers->count);
	} else if (timer->position) {
		struct timer *last = timers->heap[timers->count--];

		if (last != timer)
			settle(timers, last, timer->position);
		timer->position = 0;
	}
}

struct timer *timers_first(const struct timers *timers)
{
	return timers->count ? timers->heap[1] : NULL;
}
