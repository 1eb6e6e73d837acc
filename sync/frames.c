/* SPDX-License-Identifier: MIT */
#include "sync/frames.h"
#include "drm/memory.h"
#include "util/fd.h"
#include "util/report.h"

#include <sys/mman.h>

/* Each miss means that the producer presented within a few instructions of the reader. */
#define PIN_ATTEMPTS 256

static dxs_result join(struct frames *frames)
{
	/* From the start of the file, since the machine's pages may be larger than ours. */
	char *file = mmap(NULL, FRAMES_FILE_BYTES, PROT_READ | PROT_WRITE,
			  MAP_SHARED | MAP_POPULATE, frames->page.fd, 0);

	if (file == MAP_FAILED)
		return fail_errno("mmap of the swap chain's page");
	frames->table = (struct frame_table *)(file + PAGE_BYTES);
	return page_join(&frames->page);
}

dxs_result frames_init_producer(struct frames *frames)
{
	*frames = (struct frames){ .table = NULL };
	page_init(&frames->page, -1);
	TRY(page_create_sized_file(FRAMES_FILE_BYTES, &frames->page.fd));
	TRY(join(frames));
	/* It holds the page's mutex word for life, so that its death abandons the word. */
	mutex_take_for_life(&frames->page);
	return DXS_OK;
}

dxs_result frames_init_reader(struct frames *frames, int page_fd)
{
	struct memory_info info;

	*frames = (struct frames){ .table = NULL };
	page_init(&frames->page, -1);
	TRY(memory_inspect(page_fd, DXS_FAULT_PEER, &info));
	if (info.is_dmabuf || info.size < FRAMES_FILE_BYTES)
		return fail_peer(DXS_E_INVALIDARG,
				 "the swap chain's shared page is too small, or not a memfd");
	TRY(fd_duplicate(page_fd, &frames->page.fd));
	return join(frames);
}

void frames_finish(struct frames *frames)
{
	if (frames->entry) {
		uint32_t id = atomic_load(&frames->page.id);

		frames_unpin(frames, 0, 0);
		atomic_compare_exchange_strong(&frames->entry->member, &id, 0);
	}
	if (frames->table)
		munmap((char *)frames->table - PAGE_BYTES, FRAMES_FILE_BYTES);
	page_finish(&frames->page);
}

void frames_present(struct frames *frames, uint64_t frame, const struct dxs_frame *traits)
{
	struct frame_slot *slot = &frames->table->slots[frame_slot(frame)];
	const struct dxs_rect *damage = &traits->damage;

	atomic_store_explicit(&slot->flags, traits->flags, memory_order_relaxed);
	atomic_store_explicit(&slot->alpha_mode, traits->alpha_mode, memory_order_relaxed);
	atomic_store_explicit(&slot->color_space, traits->color_space, memory_order_relaxed);
	atomic_store_explicit(&slot->time_ns, traits->time_ns, memory_order_relaxed);
	atomic_store_explicit(&frames->table->damage[frame_number(frame) % DAMAGE_HISTORY],
			      damage->x | (uint64_t)damage->y << 16 |
				      (uint64_t)damage->width << 32 |
				      (uint64_t)damage->height << 48,
			      memory_order_release);
	atomic_store(&frames->page.shared->value, frame);
	page_wake(&frames->page, FRAME_CLASS);
}

uint64_t frames_collect_pins(struct frames *frames, uint64_t *fenced)
{
	uint64_t all = 0;

	for (size_t i = 0; i < DXS_SWAPCHAIN_MAX_READERS; i++) {
		struct reader_entry *entry = &frames->table->readers[i];
		const uint64_t pins = atomic_load(&entry->member) ? atomic_load(&entry->pins) : 0;

		if (__builtin_popcountll(pins) <= READER_MAX_PINS)
			all |= pins;
		/* After the pins, since a reader marks a slot before it unpins it. */
		if (atomic_load(&entry->fenced))
			*fenced |= atomic_exchange(&entry->fenced, 0);
	}
	return all;
}

/* Gives the entry to successor, which may be 0, if its reader is dead. */
static bool replace_dead_reader(struct frames *frames, struct reader_entry *entry,
				uint32_t successor)
{
	uint32_t member = atomic_load(&entry->member);

	if (!page_member_is_dead(&frames->page, member))
		return false;
	/* Its GPU work can outlive it. */
	atomic_fetch_or(&entry->fenced, atomic_load(&entry->pins));
	return atomic_compare_exchange_strong(&entry->member, &member, successor);
}

unsigned frames_drop_dead_readers(struct frames *frames)
{
	unsigned living = 0;

	for (size_t i = 0; i < DXS_SWAPCHAIN_MAX_READERS; i++) {
		struct reader_entry *entry = &frames->table->readers[i];

		replace_dead_reader(frames, entry, 0);
		living += atomic_load(&entry->member) != 0;
	}
	return living;
}

bool frames_take_entry(struct frames *frames)
{
	const uint32_t id = atomic_load(&frames->page.id);

	for (size_t i = 0; i < DXS_SWAPCHAIN_MAX_READERS; i++) {
		struct reader_entry *entry = &frames->table->readers[i];
		uint32_t vacant = 0;

		/* In this order, since the producer may vacate a dead reader's entry meanwhile. */
		if (replace_dead_reader(frames, entry, id) ||
		    atomic_compare_exchange_strong(&entry->member, &vacant, id)) {
			frames->entry = entry;
			atomic_store(&entry->missing, 0);
			frames_unpin(frames, 0, 0);
			return true;
		}
	}
	return false;
}

uint64_t frames_pin_newest(struct frames *frames, uint64_t pins)
{
	uint64_t frame = frames_newest(frames);

	for (int attempt = 0; attempt < PIN_ATTEMPTS; attempt++) {
		const unsigned slot = frame_slot(frame);

		atomic_store(&frames->entry->pins, pins | slot_bit(slot));
		/* It may be a later frame, which is as good if it has the same slot. */
		frame = frames_newest(frames);
		if (frame_slot(frame) == slot)
			return frame;
	}
	frames_unpin(frames, pins, 0);
	return 0;
}

void frames_unpin(struct frames *frames, uint64_t pins, uint64_t fenced)
{
	if (fenced)
		atomic_fetch_or(&frames->entry->fenced, fenced);
	atomic_store(&frames->entry->pins, pins);
}

/* False if the page no longer has it. */
static bool get_damage(const struct frames *frames, uint64_t since, uint64_t number,
		       struct dxs_rect *damage)
{
	uint32_t left = UINT32_MAX, top = UINT32_MAX, right = 0, bottom = 0;

	if (!since || since >= number || number - since > DAMAGE_HISTORY)
		return false;
	while (number > since) {
		const uint64_t packed =
			atomic_load(&frames->table->damage[number-- % DAMAGE_HISTORY]);
		const uint32_t x = (uint16_t)packed, y = (uint16_t)(packed >> 16);
		const uint32_t x_end = x + (uint16_t)(packed >> 32), y_end = y + (packed >> 48);

		left = x < left ? x : left;
		top = y < top ? y : top;
		right = x_end > right ? x_end : right;
		bottom = y_end > bottom ? y_end : bottom;
	}
	*damage = (struct dxs_rect){ left, top, right - left, bottom - top };
	/* The producer may already have written the damage of the frame after the newest. */
	return frame_number(frames_newest(frames)) - since < DAMAGE_HISTORY;
}

void frames_describe(const struct frames *frames, uint64_t frame, uint64_t since,
		     struct dxs_frame *traits)
{
	const struct frame_slot *slot = &frames->table->slots[frame_slot(frame)];
	const uint32_t alpha_mode = atomic_load(&slot->alpha_mode);
	struct dxs_rect *damage = &traits->damage;

	traits->number = frame_number(frame);
	traits->time_ns = atomic_load(&slot->time_ns);
	traits->flags = atomic_load(&slot->flags) & DXS_FRAME_FLIPPED;
	traits->alpha_mode =
		alpha_mode <= DXS_ALPHA_MODE_IGNORE ? alpha_mode : DXS_ALPHA_MODE_UNSPECIFIED;
	traits->color_space = atomic_load(&slot->color_space);
	if (!get_damage(frames, since, traits->number, damage) || !damage->width ||
	    !damage->height || damage->x + damage->width > traits->width ||
	    damage->y + damage->height > traits->height)
		*damage = (struct dxs_rect){ 0, 0, traits->width, traits->height };
}
