/* SPDX-License-Identifier: MIT */
#include "sync/mutex.h"

bool mutex_take_for_life(struct page *page)
{
	const uint64_t state = mutex_state(page);

	return !(state & STATE_OWNER) && mutex_take(page, state, 0);
}

/* The exchange fails if the owner has released the mutex since state was read. */
static void abandon(struct page *page, uint64_t state)
{
	if (atomic_compare_exchange_strong(&page->shared->state, &state, state | OWNER_ABANDONED))
		page_wake(page, ALL_CLASSES);
}

void mutex_abandon(struct page *page)
{
	const uint32_t id = atomic_load(&page->id);

	if (!id)
		return;

	const uint64_t state = mutex_state(page);
	if ((state & STATE_OWNER) == id)
		abandon(page, state);
}

void mutex_notice_death(struct page *page)
{
	const uint64_t state = mutex_state(page);

	if (page_member_is_dead(page, state & STATE_OWNER))
		abandon(page, state);
}
