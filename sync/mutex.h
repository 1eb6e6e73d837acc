/* SPDX-License-Identifier: MIT */
/*
 * The mutex word. One atomic operation takes it and one gives it back, so it is consistent
 * wherever a process dies. It names the owning member; which of that process's objects holds it is
 * known only there.
 */
#pragma once

#include "sync/page.h"

/* Folding in every five bits also parts keys that differ only high up, such as multiples of 32. */
static inline uint32_t key_class(uint64_t key)
{
	key ^= key >> 32;
	key ^= key >> 15 ^ key >> 5 ^ key >> 10 ^ key >> 20 ^ key >> 25 ^ key >> 30;
	return 1U << key % 32;
}

static inline uint64_t mutex_state(const struct page *page)
{
	return atomic_load(&page->shared->state);
}

static inline bool state_is_abandoned(uint64_t state)
{
	return (state & STATE_OWNER) == OWNER_ABANDONED;
}

static inline bool mutex_is_abandoned(const struct page *page)
{
	return state_is_abandoned(mutex_state(page));
}

/* state must have been read first. */
static inline bool mutex_is_free_with(const struct page *page, uint64_t state, uint64_t key)
{
	return !(state & STATE_OWNER) && atomic_load(&page->shared->value) == key;
}

/* Takes the mutex if its word is still state, which is free. clear is 0 or STATE_FENCED. */
static inline bool mutex_take(struct page *page, uint64_t state, uint64_t clear)
{
	const uint32_t id = atomic_load_explicit(&page->id, memory_order_relaxed);
	const uint64_t taken = (state & ~clear) | id;

	return id && atomic_compare_exchange_strong(&page->shared->state, &state, taken);
}

/* For the owner. fenced is 0 or STATE_FENCED. */
static inline void mutex_give(struct page *page, uint64_t key, uint64_t fenced)
{
	struct shared_page *shared = page->shared;
	const uint64_t state = atomic_load_explicit(&shared->state, memory_order_relaxed);

	atomic_store_explicit(&shared->value, key, memory_order_release);
	atomic_store(&shared->state, ((state & ~STATE_OWNER) + STATE_TURN) | fenced);
	page_wake(page, key_class(key));
}

/* For an owner that never gives it back, so that its abandonment tells others of the end. */
bool mutex_take_for_life(struct page *page);

/* Does nothing unless this member is the owner. */
void mutex_abandon(struct page *page);

/* Abandons the mutex if its owner is dead. */
void mutex_notice_death(struct page *page);
