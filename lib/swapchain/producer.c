/* SPDX-License-Identifier: MIT */
/* The producer's end of a swap chain. */
#include "lib/arguments.h"
#include "lib/sharing/name.h"
#include "lib/sharing/security.h"
#include "lib/storage/hand-over.h"
#include "lib/swapchain/answer.h"
#include "lib/swapchain/pool.h"
#include "util/clock.h"

#include <stdlib.h>
#include <string.h>

struct dxs_swapchain {
	pthread_mutex_t lock;
	struct pool pool;
	_Atomic uint64_t newest; /* as in the page, which readers can write to */
	uint64_t id;
	unsigned generation;
	struct publication *publication;
	unsigned next_reader; /* to answer; the helper thread's */
};

/* An asker is anonymous, so the readers that lack a buffer take turns. Others get the newest. */
static const struct pool_buffer *choose_answer(struct dxs_swapchain *chain)
{
	const struct pool *pool = &chain->pool;
	const uint64_t newest = atomic_load(&chain->newest);

	for (size_t i = 0; i < DXS_SWAPCHAIN_MAX_READERS; i++) {
		struct reader_entry *entry =
			&pool->frames.table
				 ->readers[chain->next_reader++ % DXS_SWAPCHAIN_MAX_READERS];
		/* Taken, so that a reader that has stopped asking has no more turns. */
		const uint32_t slot = atomic_exchange(&entry->missing, 0) - 1;

		if (slot < FRAME_SLOTS && pool->buffers[slot])
			return pool->buffers[slot];
	}
	return newest ? pool->buffers[frame_slot(newest)] : NULL;
}

static void write_answer(void *data, struct share *share)
{
	struct dxs_swapchain *chain = data;
	const struct pool_buffer *buffer = choose_answer(chain);
	struct swapchain_answer answer = { .chain_id = chain->id };

	share->fd_count = 1;
	if (buffer) {
		const struct object *object = buffer->base.frame.resource->object;

		object_get_share(object, share);
		answer.description = object->description;
		answer.slot = buffer->base.slot;
		answer.serial = buffer->base.serial;
	}
	answer.description.type = DXS_OBJECT_SWAPCHAIN;
	share->fds[0] = chain->pool.frames.page.fd;
	memcpy(share->payload, &answer, sizeof(answer));
}

static dxs_result publish_chain(struct dxs_swapchain *chain,
				const struct dxs_security_attributes *attributes, const char *name)
{
	struct dxs_device *device = chain->pool.device;
	const struct share empty = { .fd_count = 0 };
	struct access_list access;
	struct table_key key;
	bool inherit;

	TRY(frames_init_producer(&chain->pool.frames));
	TRY(security_read(attributes, DXS_ACCESS_READ, DXS_E_INVALIDARG, &access, &inherit));
	if (inherit)
		return fail(DXS_E_INVALIDARG,
			    "a swap chain cannot be inherited: open it by name in the child");
	TRY(name_to_key(name, DXS_E_INVALIDARG, &key));
	TRY(random_bytes(&chain->id, sizeof(chain->id)));

	const struct claim_request request = {
		.key = &key,
		.name = name,
		.tag = DXS_OBJECT_SWAPCHAIN,
		.deadline = deadline_in(device->timeout_ms),
	};
	const struct publication_terms terms = {
		.share = &empty,
		.access = &access,
		.refresh = write_answer,
		.data = chain,
	};
	return publication_create(&device->table, request, &terms, &chain->publication);
}

static void free_chain(struct dxs_swapchain *chain)
{
	frames_finish(&chain->pool.frames);
	device_unref(chain->pool.device);
	free(chain);
}

dxs_result dxs_swapchain_create(struct dxs_device *device,
				const struct dxs_security_attributes *attributes, const char *name,
				struct dxs_swapchain **chain)
{
	NOT_CANCELLABLE;
	REQUIRE(chain);
	*chain = NULL;
	REQUIRE(device);

	struct dxs_swapchain *created = calloc(1, sizeof(*created));
	if (!created)
		return fail_memory();
	pthread_mutex_init(&created->lock, NULL);
	created->pool.device = device_ref(device);
	created->pool.now = clock_now();
	created->generation = fork_generation();

	const dxs_result result = publish_chain(created, attributes, name);
	if (result == DXS_OK)
		*chain = created;
	else
		free_chain(created);
	return result;
}

/* Unlocks. A destroyed swap chain keeps only what the caller holds, and goes with the last of it.
 */
static void unlock(struct dxs_swapchain *chain, struct frame_buffer *unwanted)
{
	struct pool *pool = &chain->pool;

	if (pool->ended)
		pool_remove(pool, pool->occupied & ~pool->held, &unwanted);
	const bool finished = pool->ended && !pool->held;
	pthread_mutex_unlock(&chain->lock);

	frame_buffers_destroy(unwanted);
	if (finished)
		free_chain(chain);
}

void dxs_swapchain_destroy(struct dxs_swapchain *chain)
{
	NOT_CANCELLABLE;
	if (!chain || chain->generation != fork_generation())
		return;
	/* The name first, so that it is free when the readers hear of the end. */
	publication_unref(chain->publication);
	mutex_abandon(&chain->pool.frames.page);
	pthread_mutex_lock(&chain->lock);
	chain->pool.ended = true;
	unlock(chain, NULL);
}

static void let_go(struct pool *pool, struct frame_buffer *buffer)
{
	atomic_store_explicit(&buffer->held, false, memory_order_relaxed);
	pool->held &= ~slot_bit(buffer->slot);
}

static void release(struct frame_buffer *buffer, bool fenced)
{
	struct dxs_swapchain *chain = buffer->owner;

	pthread_mutex_lock(&chain->lock);
	chain->pool.fenced_by_us |= fenced ? slot_bit(buffer->slot) : 0;
	let_go(&chain->pool, buffer);
	unlock(chain, NULL);
}

static dxs_result get_fence(struct pool *pool, const struct frame_buffer *buffer, int *sync_file)
{
	const uint64_t bit = slot_bit(buffer->slot);

	if (!((pool->fenced_by_us | pool->fenced_by_reader) & bit))
		return DXS_OK;
	if (!frame_buffer_is_idle(buffer, true))
		return frame_buffer_get_fence(buffer, true, sync_file);
	pool->fenced_by_us &= ~bit;
	return DXS_OK;
}

static dxs_result acquire_locked(struct dxs_swapchain *chain, const struct dxs_frame_desc *desc,
				 const struct dxs_frame **frame, int *sync_file,
				 struct frame_buffer **unwanted)
{
	const uint64_t next = frame_number(atomic_load(&chain->newest)) + 1;
	struct pool_buffer *buffer;

	TRY(pool_choose(&chain->pool, desc, &buffer, unwanted));

	struct frame_buffer *base = &buffer->base;
	if (sync_file)
		TRY(get_fence(&chain->pool, base, sync_file));
	base->frame.age = base->frame.number ? earlier(next - base->frame.number, UINT32_MAX) : 0;
	base->frame.number = 0;
	base->release = release;
	base->owner = chain;
	atomic_store_explicit(&base->held, true, memory_order_relaxed);
	chain->pool.held |= slot_bit(base->slot);
	*frame = &base->frame;
	return DXS_OK;
}

dxs_result dxs_swapchain_acquire(struct dxs_swapchain *chain, const struct dxs_frame_desc *desc,
				 const struct dxs_frame **frame, int *sync_file)
{
	NOT_CANCELLABLE;
	struct frame_buffer *unwanted = NULL;
	struct dxs_frame_desc ours;

	if (sync_file)
		*sync_file = -1;
	REQUIRE(frame);
	*frame = NULL;
	REQUIRE(chain);
	REQUIRE(desc);
	TRY(swapchain_check_process(chain->generation));
	TRY(SIZED_READ(dxs_frame_desc, &ours, desc));
	if (ours.reserved || (ours.modifier_count && !ours.modifiers))
		return fail(DXS_E_INVALIDARG, "the frame's description counts modifiers but has "
					      "none, or sets the reserved member");

	pthread_mutex_lock(&chain->lock);
	const dxs_result result = acquire_locked(chain, &ours, frame, sync_file, &unwanted);
	unlock(chain, unwanted);
	return result;
}

static dxs_result read_present_info(const struct dxs_frame *frame,
				    const struct dxs_present_info *info,
				    struct dxs_present_info *ours)
{
	struct dxs_rect *damage = &ours->damage;

	TRY(SIZED_READ(dxs_present_info, ours, info));
	if (ours->flags & ~(DXS_FRAME_FLIPPED | DXS_PRESENT_KEEP))
		return fail(DXS_E_INVALIDARG, "the present flags %#x are unknown", ours->flags);
	if (ours->alpha_mode > DXS_ALPHA_MODE_IGNORE)
		return fail(DXS_E_INVALIDARG, "the alpha mode %u is unknown", ours->alpha_mode);
	if ((uint64_t)damage->x + damage->width > frame->width ||
	    (uint64_t)damage->y + damage->height > frame->height)
		return fail(DXS_E_INVALIDARG, "the damage reaches beyond the frame's %ux%u",
			    frame->width, frame->height);
	if (!damage->width || !damage->height)
		*damage = (struct dxs_rect){ 0, 0, frame->width, frame->height };
	return DXS_OK;
}

static void present_locked(struct dxs_swapchain *chain, struct frame_buffer *buffer,
			   const struct dxs_present_info *info, bool fenced)
{
	struct pool *pool = &chain->pool;
	struct dxs_frame *frame = &buffer->frame;
	const uint64_t previous = atomic_load(&chain->newest);
	const struct pool_buffer *before = previous ? pool->buffers[frame_slot(previous)] : NULL;
	struct pool_buffer *presented = pool->buffers[buffer->slot];

	pool->now = presented->presented_at = clock_now();
	frame->number = frame_number(previous) + 1;
	frame->time_ns = info->time_ns ? info->time_ns : pool->now;
	frame->flags = info->flags & DXS_FRAME_FLIPPED;
	frame->alpha_mode = info->alpha_mode;
	frame->color_space = info->color_space;
	frame->damage = before && before->kind == presented->kind
				? info->damage
				: (struct dxs_rect){ 0, 0, frame->width, frame->height };

	const uint64_t newest =
		frame->number << FRAME_NUMBER_SHIFT | (fenced ? FRAME_FENCED : 0) | buffer->slot;
	pool->newest = slot_bit(buffer->slot);
	pool->fenced_by_us |= fenced ? pool->newest : 0;
	atomic_store_explicit(&chain->newest, newest, memory_order_release);
	frames_present(&pool->frames, newest, frame);
	if (!(info->flags & DXS_PRESENT_KEEP))
		let_go(pool, buffer);
}

dxs_result dxs_swapchain_present(struct dxs_swapchain *chain, const struct dxs_frame *frame,
				 const struct dxs_present_info *info, int sync_file)
{
	NOT_CANCELLABLE;
	struct dxs_present_info ours;
	struct frame_buffer *buffer;
	bool fenced;

	REQUIRE(chain);
	TRY(frame_buffer_from_frame(frame, &buffer));
	if (buffer->owner != chain)
		return fail(DXS_E_INVALIDARG, "the frame was not acquired from this swap chain");
	if (frame->number)
		return fail(DXS_ERROR_INVALID_CALL, "the frame was presented already");
	TRY(read_present_info(frame, info, &ours));
	if (!(ours.flags & DXS_PRESENT_KEEP) && resource_is_mapped(frame->resource))
		return fail(DXS_ERROR_INVALID_CALL, "the frame is still mapped: unmap it first");
	TRY(resource_hand_over(frame->resource, sync_file, &fenced));

	pthread_mutex_lock(&chain->lock);
	present_locked(chain, buffer, &ours, fenced);
	pthread_mutex_unlock(&chain->lock);
	return DXS_OK;
}

uint32_t dxs_swapchain_count_readers(struct dxs_swapchain *chain)
{
	NOT_CANCELLABLE;
	if (!chain || chain->generation != fork_generation())
		return 0;
	return frames_drop_dead_readers(&chain->pool.frames);
}
