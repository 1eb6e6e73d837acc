/* SPDX-License-Identifier: MIT */
#include "sync/line.h"
#include "sync/mutex.h"

static uint64_t bit(unsigned index)
{
	return UINT64_C(1) << index;
}

static uint32_t member_of(uint64_t waiter)
{
	return waiter >> 32;
}

/* Tickets wrap around. */
static bool is_before(uint32_t ticket, uint32_t other)
{
	return (int32_t)(ticket - other) < 0;
}

/* Does nothing if the place has changed since waiter was read. */
static void vacate(struct shared_page *shared, unsigned index, uint64_t waiter)
{
	/* The bit goes first, because the next to take the place sets it. */
	atomic_fetch_and(&shared->places_taken, ~bit(index));
	if (!atomic_compare_exchange_strong(&shared->line[index].waiter, &waiter, 0) && waiter)
		atomic_fetch_or(&shared->places_taken, bit(index));
}

static bool take_vacant_place(struct shared_page *shared, struct place *place, uint64_t waiter)
{
	for (place->index = 0; place->index < LINE_PLACES; place->index++) {
		struct shared_place *vacant = &shared->line[place->index];
		uint64_t nobody = 0;

		if (atomic_load(&vacant->waiter) ||
		    !atomic_compare_exchange_strong(&vacant->waiter, &nobody, waiter))
			continue;
		/* Setting the place's bit publishes these. */
		atomic_store_explicit(&vacant->key, place->key, memory_order_relaxed);
		atomic_store_explicit(&vacant->ticket, place->ticket, memory_order_relaxed);
		return true;
	}
	return false;
}

static void remove_the_dead(struct page *page)
{
	for (unsigned index = 0; index < LINE_PLACES; index++) {
		const uint64_t waiter = atomic_load(&page->shared->line[index].waiter);

		if (page_member_is_dead(page, member_of(waiter)))
			vacate(page->shared, index, waiter);
	}
}

void line_join(struct page *page, struct place *place)
{
	struct shared_page *shared = page->shared;
	const uint64_t waiter =
		(uint64_t)atomic_load(&page->id) << 32 | atomic_fetch_add(&page->last_stamp, 1);

	/* One who lost its place for being late keeps its ticket, and so returns to the front. */
	if (!place->has_ticket)
		place->ticket = atomic_fetch_add(&shared->last_ticket, 1) + 1;
	place->has_ticket = true;

	bool placed =
		place->waiter && atomic_compare_exchange_strong(&shared->line[place->index].waiter,
								&place->waiter, waiter);
	placed = placed || take_vacant_place(shared, place, waiter);
	if (!placed) {
		remove_the_dead(page);
		placed = take_vacant_place(shared, place, waiter);
	}
	place->waiter = placed ? waiter : 0;
	if (placed)
		atomic_fetch_or(&shared->places_taken, bit(place->index));
}

void line_leave(struct page *page, struct place *place)
{
	const uint64_t waiter = place->waiter;

	place->waiter = 0;
	/* A place that a forked child finds in an inherited request is its parent's. */
	if (!waiter || member_of(waiter) != atomic_load(&page->id))
		return;
	vacate(page->shared, place->index, waiter);
	if (mutex_is_free_with(page, mutex_state(page), place->key))
		page_wake(page, key_class(place->key));
}

/* The first in line for our key, with its index, if it is ahead of us. Otherwise 0. */
static uint64_t find_first(const struct shared_page *shared, const struct place *place,
			   unsigned *first_index)
{
	uint32_t first_ticket = place->ticket;
	uint64_t first = 0;

	for (uint64_t taken = atomic_load(&shared->places_taken); taken; taken &= taken - 1) {
		const unsigned index = __builtin_ctzll(taken);
		const struct shared_place *other = &shared->line[index];
		const uint64_t waiter = atomic_load(&other->waiter);
		const uint32_t ticket = atomic_load(&other->ticket);

		if (!waiter || atomic_load(&other->key) != place->key ||
		    ((first || place->has_ticket) && !is_before(ticket, first_ticket)))
			continue;
		first = waiter;
		first_ticket = ticket;
		*first_index = index;
	}
	return first;
}

uint64_t line_yield(struct page *page, struct place *place)
{
	for (int removed = 0; removed < LINE_PLACES; removed++) {
		unsigned index;
		const uint64_t first = find_first(page->shared, place, &index);

		if (!first)
			break;

		const uint64_t until = seen_since(&page->first_in_line, first) + LINE_GRACE_NS;
		if (!deadline_passed(until) && !page_member_is_dead(page, member_of(first))) {
			place->yielded_to = first;
			return until;
		}
		vacate(page->shared, index, first);
		page_wake(page, key_class(place->key));
	}
	return 0;
}

bool line_has_moved(const struct page *page, const struct place *place)
{
	unsigned index;

	return !place->yielded_to || find_first(page->shared, place, &index) != place->yielded_to;
}
