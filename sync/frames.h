/* SPDX-License-Identifier: MIT */
/*
 * What a swap chain adds to the shared page: which slot has the newest frame, and which slots its
 * readers have pinned. The producer draws only to a slot that is neither.
 *
 * A reader pins a slot and then checks that it is still the newest. The producer makes another slot
 * the newest and only then looks at the pins. Both are sequentially consistent, so one of the two
 * sees the other. A reader writes only its own entry, so it can die anywhere.
 */
#pragma once

#include "sync/mutex.h"
#include "sync/page.h"

#include <dxshare/swapchain.h>

#define FRAME_SLOTS 64
/* The frames that a reader holds and one that it waits for. An entry with more is ignored. */
#define READER_MAX_PINS ((int)DXS_READER_MAX_FRAMES + 1)
#define DAMAGE_HISTORY 16
#define MAX_OFFERED_MODIFIERS 32

/* All readers are woken together. */
#define FRAME_CLASS 1U

/* The page's value names the newest frame. It is 0 before the first. */
#define FRAME_SLOT_MASK UINT64_C(0x3f)
#define FRAME_FENCED UINT64_C(0x80) /* the buffer may carry an unsignalled fence */
#define FRAME_NUMBER_SHIFT 8

struct reader_entry {
	_Atomic uint32_t member; /* 0 if the entry is vacant */
	_Atomic uint32_t
		missing; /* 1 more than a pinned slot whose buffer it is asking for, or 0 */
	_Atomic uint64_t pins;
	_Atomic uint64_t fenced; /* slots that its GPU may still read; the producer clears them */
	/* An offer's serial in the high half, and a bit for each of its modifiers that will do. */
	_Atomic uint64_t accepted;
	uint64_t reserved[4];
};
ASSERT_OFFSET(struct reader_entry, missing, 4);
ASSERT_OFFSET(struct reader_entry, pins, 8);
ASSERT_OFFSET(struct reader_entry, fenced, 16);
ASSERT_OFFSET(struct reader_entry, accepted, 24);
ASSERT_SIZE(struct reader_entry, 64);

struct frame_slot {
	_Atomic uint32_t serial; /* of the buffer in it, or 0 */
	_Atomic uint32_t flags;
	_Atomic uint32_t alpha_mode;
	_Atomic uint32_t color_space;
	_Atomic uint64_t time_ns;
	uint64_t reserved;
};
ASSERT_OFFSET(struct frame_slot, flags, 4);
ASSERT_OFFSET(struct frame_slot, alpha_mode, 8);
ASSERT_OFFSET(struct frame_slot, color_space, 12);
ASSERT_OFFSET(struct frame_slot, time_ns, 16);
ASSERT_SIZE(struct frame_slot, 32);

/* The modifiers that the producer can draw to. The serial is written last. */
struct modifier_offer {
	_Atomic uint32_t serial;
	_Atomic uint32_t fourcc;
	_Atomic uint32_t count;
	uint32_t reserved;
	_Atomic uint64_t drm_device;
	_Atomic uint64_t modifiers[MAX_OFFERED_MODIFIERS];
};
ASSERT_OFFSET(struct modifier_offer, fourcc, 4);
ASSERT_OFFSET(struct modifier_offer, count, 8);
ASSERT_OFFSET(struct modifier_offer, drm_device, 16);
ASSERT_OFFSET(struct modifier_offer, modifiers, 24);
ASSERT_SIZE(struct modifier_offer, 280);

/* It follows the first PAGE_BYTES of the page's file. */
struct frame_table {
	struct reader_entry readers[DXS_SWAPCHAIN_MAX_READERS];
	struct frame_slot slots[FRAME_SLOTS];
	/* By frame number: x, y, width and height, 16 bits each from the lowest. */
	_Atomic uint64_t damage[DAMAGE_HISTORY];
	struct modifier_offer offer;
	_Atomic uint32_t removals; /* counts the buffers that have left their slots */
	uint32_t reserved[281];
};
ASSERT_OFFSET(struct frame_table, slots, 512);
ASSERT_OFFSET(struct frame_table, damage, 2560);
ASSERT_OFFSET(struct frame_table, offer, 2688);
ASSERT_OFFSET(struct frame_table, removals, 2968);
ASSERT_SIZE(struct frame_table, 4096);

#define FRAMES_FILE_BYTES (PAGE_BYTES + sizeof(struct frame_table))

/* One member's view of a swap chain's page. */
struct frames {
	struct page page;
	struct frame_table *table;
	struct reader_entry *entry; /* NULL for the producer */
};

static inline uint64_t slot_bit(unsigned slot)
{
	return UINT64_C(1) << slot;
}

static inline unsigned frame_slot(uint64_t frame)
{
	return frame & FRAME_SLOT_MASK;
}

static inline uint64_t frame_number(uint64_t frame)
{
	return frame >> FRAME_NUMBER_SHIFT;
}

static inline uint64_t frames_newest(const struct frames *frames)
{
	return atomic_load(&frames->page.shared->value);
}

/* After either of these, even if it fails, frames_finish() is due. The second borrows page_fd. */
dxs_result frames_init_producer(struct frames *frames);
dxs_result frames_init_reader(struct frames *frames, int page_fd);
void frames_finish(struct frames *frames);

/* The producer's side. */

void frames_present(struct frames *frames, uint64_t frame, const struct dxs_frame *traits);

/* The slots that are pinned. Adds to *fenced those that a reader's GPU may still be reading. */
uint64_t frames_collect_pins(struct frames *frames, uint64_t *fenced);

/* Vacates the entries of dead readers, at one system call for each reader. Counts the living. */
unsigned frames_drop_dead_readers(struct frames *frames);

/* A reader's side. */

/* False if every entry has a living reader. */
bool frames_take_entry(struct frames *frames);

/* Pins the newest frame beside the slots in pins, and gives it. 0 if it would not hold still. */
uint64_t frames_pin_newest(struct frames *frames, uint64_t pins);

/* Leaves only pins pinned. The slots in fenced carry a fence for this reader's GPU work. */
void frames_unpin(struct frames *frames, uint64_t pins, uint64_t fenced);

/*
 * Fills in what the page says of a pinned frame, made safe for the width and height that traits
 * has. The damage is that of the frames after number since, or everything if since is 0.
 */
void frames_describe(const struct frames *frames, uint64_t frame, uint64_t since,
		     struct dxs_frame *traits);
