/* SPDX-License-Identifier: MIT */
/* A fence's value. A signaller is a member that has signals queued: its death loses the fence. */
#pragma once

#include "sync/page.h"

/* All who wait for a fence are woken together. */
#define FENCE_CLASS 1U

uint64_t fence_value(const struct page *page);
/* Does nothing to a lost fence. */
void fence_set(struct page *page, uint64_t value);
/* The fence reads DXS_FENCE_LOST from now on. */
void fence_lose(struct page *page);

struct fence_target {
	uint64_t value;
	uint32_t rewinds; /* those before the wait began */
};

struct fence_target fence_target(const struct page *page, uint64_t value);
/* True if the fence has had that value, or a higher one, since fence_target(). */
bool fence_has_reached(const struct page *page, const struct fence_target *target);

dxs_result fence_add_signaller(struct page *page, unsigned *index);
void fence_remove_signaller(struct page *page, unsigned index);
/* Living or dead. */
bool fence_has_signallers(const struct page *page);
void fence_notice_deaths(struct page *page);
