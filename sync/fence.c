/* SPDX-License-Identifier: MIT */
#include "sync/fence.h"
#include "util/clock.h"
#include "util/report.h"

#include <dxshare/fence.h>

/* The value alone will not do: a program may signal all ones, and release 1.0 overwrites them. */
static bool is_lost(const struct shared_page *shared)
{
	return atomic_load(&shared->lost);
}

uint64_t fence_value(const struct page *page)
{
	const uint64_t value = atomic_load(&page->shared->value);

	return is_lost(page->shared) ? DXS_FENCE_LOST : value;
}

void fence_lose(struct page *page)
{
	atomic_store(&page->shared->lost, 1);
	atomic_store(&page->shared->value, DXS_FENCE_LOST);
	page_wake(page, ALL_CLASSES);
}

/* A waiter that the value satisfied may not have looked yet. Leave it the evidence. */
static void record_peak(struct shared_page *shared, uint64_t peak)
{
	atomic_store(&shared->peaks[atomic_load(&shared->rewinds) % PEAKS], peak);
	atomic_fetch_add(&shared->rewinds, 1);
}

static void replace_value(struct shared_page *shared, uint64_t value)
{
	const uint64_t before = atomic_load(&shared->value);

	if (value < before)
		record_peak(shared, before);
	/* Not a compare-and-swap loop, which a peer could keep going. */
	const uint64_t replaced = atomic_exchange(&shared->value, value);
	if (value < replaced && before < replaced)
		record_peak(shared, replaced);
}

void fence_set(struct page *page, uint64_t value)
{
	if (!is_lost(page->shared))
		replace_value(page->shared, value);
	/* It may have been lost meanwhile, and release 1.0 reads only the value. */
	if (is_lost(page->shared))
		fence_lose(page);
	else
		page_wake(page, FENCE_CLASS);
}

struct fence_target fence_target(const struct page *page, uint64_t value)
{
	return (struct fence_target){ value, atomic_load(&page->shared->rewinds) };
}

bool fence_has_reached(const struct page *page, const struct fence_target *target)
{
	const struct shared_page *shared = page->shared;

	if (fence_value(page) >= target->value)
		return true;

	const uint32_t rewinds = atomic_load(&shared->rewinds);
	for (uint32_t back = 1; back <= earlier(rewinds - target->rewinds, PEAKS); back++) {
		if (atomic_load(&shared->peaks[(rewinds - back) % PEAKS]) >= target->value)
			return true;
	}
	return false;
}

dxs_result fence_add_signaller(struct page *page, unsigned *index)
{
	fence_notice_deaths(page);
	for (*index = 0; *index < SIGNALLERS; ++*index) {
		uint32_t vacant = 0;

		if (atomic_compare_exchange_strong(&page->shared->signallers[*index], &vacant,
						   atomic_load(&page->id)))
			return DXS_OK;
	}
	return fail(DXS_E_OUTOFMEMORY, "%d fence objects already have signals queued on this fence",
		    SIGNALLERS);
}

void fence_remove_signaller(struct page *page, unsigned index)
{
	atomic_store(&page->shared->signallers[index], 0);
}

bool fence_has_signallers(const struct page *page)
{
	uint32_t any = 0;

	for (size_t i = 0; i < SIGNALLERS; i++)
		any |= atomic_load_explicit(&page->shared->signallers[i], memory_order_relaxed);
	return any;
}

void fence_notice_deaths(struct page *page)
{
	for (size_t i = 0; i < SIGNALLERS; i++) {
		_Atomic uint32_t *signaller = &page->shared->signallers[i];
		uint32_t id = atomic_load(signaller);

		/* The second look rules out one that made its last signal and only then left. */
		if (!page_member_is_dead(page, id) || atomic_load(signaller) != id)
			continue;
		/* In this order: if we die in between, the next to look does it all again. */
		fence_lose(page);
		atomic_compare_exchange_strong(signaller, &id, 0);
	}
}
