/* SPDX-License-Identifier: MIT */
#include "lib/swapchain/pool.h"
#include "lib/arguments.h"
#include "lib/direct3d/rules.h"
#include "lib/storage/backend.h"
#include "util/clock.h"

#include <drm_fourcc.h>
#include <string.h>

/* One to draw to, the newest, and one that a reader shows. */
#define USUAL_BUFFERS 3
#define IDLE_NS (2000 * NS_PER_MS)
#define TIDY_NS (1000 * NS_PER_MS)

/* Released buffers that are kept while readers' GPU work goes on. Further ones are replaced. */
#define MAX_BUSY 4

_Static_assert(DXS_SWAPCHAIN_MAX_READERS *READER_MAX_PINS + DXS_SWAPCHAIN_MAX_FRAMES + 1 +
			       MAX_BUSY <=
		       FRAME_SLOTS,
	       "whatever the readers do, the producer must find a slot");

#define for_each_slot(slot, set)                                                                   \
	for (uint64_t left = (set), slot; left && ((slot) = __builtin_ctzll(left), true);          \
	     left &= left - 1)

void pool_remove(struct pool *pool, uint64_t slots, struct frame_buffer **unwanted)
{
	if (!slots)
		return;
	process_lock();
	for_each_slot(slot, slots)
	{
		frame_buffer_discard(&pool->buffers[slot]->base, unwanted);
		pool->buffers[slot] = NULL;
		/* Readers that have the buffer can still take the last frame after the end. */
		if (!pool->ended)
			atomic_store(&pool->frames.table->slots[slot].serial, 0);
	}
	process_unlock();
	atomic_fetch_add(&pool->frames.table->removals, 1);
	pool->occupied &= ~slots;
	pool->outdated &= ~slots;
	pool->fenced_by_us &= ~slots;
}

static bool is_same_image(const struct dxs_frame_desc *a, const struct dxs_frame_desc *b)
{
	return a->width == b->width && a->height == b->height && a->format == b->format &&
	       a->bind_flags == b->bind_flags && a->row_pitch == b->row_pitch;
}

static dxs_result resolve_shape(const struct dxs_device *device, const struct dxs_frame_desc *desc,
				struct shape *shape)
{
	const struct dxs_resource_desc resource = {
		.width = desc->width,
		.height = desc->height,
		.mip_levels = 1,
		.format = desc->format,
		.bind_flags = desc->bind_flags,
	};

	TRY(shape_from_desc(&resource, shape));
	TRY(shape_check(shape, false));
	return device_is_extended(device) ? DXS_OK : shape_check_basic(shape);
}

/* Follows the description and the readers, and marks the buffers that no longer suit them. */
static dxs_result follow_wishes(struct pool *pool, const struct dxs_frame_desc *desc)
{
	const uint64_t kind = pool->kind;

	if (!kind || !is_same_image(desc, &pool->desc)) {
		struct shape shape;

		TRY(resolve_shape(pool->device, desc, &shape));
		TRY(backend_choose(pool->device));
		pool->shape = shape;
		pool->desc = *desc;
		pool->kind++;
	}
	if (offer_update(&pool->offer, &pool->frames, desc, device_drm_device(pool->device)))
		pool->kind++;

	const uint32_t common = offer_common_set(&pool->offer, &pool->frames);
	if (common == pool->common_set && kind == pool->kind)
		return DXS_OK;
	pool->common_set = common;
	pool->outdated = 0;
	for_each_slot(slot, pool->occupied)
	{
		const struct pool_buffer *buffer = pool->buffers[slot];

		/* A set that has grown may have a better layout. */
		if (buffer->kind != pool->kind || (common & ~buffer->allowed_set) ||
		    (common && !(common & buffer->modifier_set)))
			pool->outdated |= slot_bit(slot);
	}
	return DXS_OK;
}

static void tidy(struct pool *pool)
{
	pool->tidy_at = pool->now + TIDY_NS;
	/* A dead reader must not go on deciding the layout. */
	if (pool->common_set != offer_whole_set(&pool->offer))
		frames_drop_dead_readers(&pool->frames);

	int spare = __builtin_popcountll(pool->occupied & ~pool->outdated) - USUAL_BUFFERS;
	for_each_slot(slot, pool->occupied & ~(pool->outdated | pool->held | pool->newest))
	{
		if (pool->now - pool->buffers[slot]->presented_at > IDLE_NS && spare-- > 0)
			pool->outdated |= slot_bit(slot);
	}
}

static dxs_result create_resource(struct pool *pool, uint32_t set, struct dxs_resource **resource)
{
	const struct description description = {
		.shape = pool->shape,
		.storage.planes[0].stride = pool->desc.row_pitch,
	};
	uint64_t modifiers[MAX_OFFERED_MODIFIERS];
	struct modifier_list list = { modifiers, 0 };

	for_each_slot(index, set) modifiers[list.count++] = pool->offer.modifiers[index];
	return resource_create(pool->device, &description, list, NULL, resource);
}

static dxs_result allocate(struct pool *pool, unsigned slot)
{
	const uint32_t linear = offer_set_of(&pool->offer, DRM_FORMAT_MOD_LINEAR);
	struct dxs_resource *resource;
	struct frame_buffer *base;

	/* Linear is always allowed if it is offered, for a driver that gives none of the others. */
	TRY(create_resource(pool, pool->common_set | linear, &resource));
	TRY(frame_buffer_create(resource, sizeof(struct pool_buffer), &base));

	struct pool_buffer *buffer = container_of(base, struct pool_buffer, base);
	const uint32_t has =
		offer_set_of(&pool->offer, resource->object->description.storage.modifier);
	base->slot = slot;
	base->serial = ++pool->last_serial ? pool->last_serial : ++pool->last_serial;
	buffer->kind = pool->kind;
	buffer->allowed_set = pool->common_set;
	buffer->modifier_set = has & pool->common_set ? has : pool->common_set;
	buffer->presented_at = pool->now;

	process_lock();
	pool->buffers[slot] = buffer;
	process_unlock();
	atomic_store(&pool->frames.table->slots[slot].serial, base->serial);
	pool->occupied |= slot_bit(slot);
	pool->fenced_by_reader &= ~slot_bit(slot);
	return DXS_OK;
}

/* The lowest slot that is free, so that the others go idle; or -1, with those that nearly are. */
static int find_free(struct pool *pool, uint64_t *busy, struct frame_buffer **unwanted)
{
	const uint64_t pinned = frames_collect_pins(&pool->frames, &pool->fenced_by_reader);
	const uint64_t unused = pool->occupied & ~(pinned | pool->held | pool->newest);

	*busy = unused & ~pool->outdated;
	pool_remove(pool, unused & pool->outdated, unwanted);
	for_each_slot(slot, *busy)
	{
		if (!(pool->fenced_by_reader & slot_bit(slot)) ||
		    frame_buffer_is_idle(&pool->buffers[slot]->base, true)) {
			pool->fenced_by_reader &= ~slot_bit(slot);
			return slot;
		}
	}
	return -1;
}

static dxs_result choose_slot(struct pool *pool, int *slot, struct frame_buffer **unwanted)
{
	uint64_t busy;

	if ((*slot = find_free(pool, &busy, unwanted)) >= 0)
		return DXS_OK;
	frames_drop_dead_readers(&pool->frames);
	if ((*slot = find_free(pool, &busy, unwanted)) >= 0)
		return DXS_OK;

	if (__builtin_popcountll(busy) >= MAX_BUSY) {
		*slot = __builtin_ctzll(busy);
		/* If our own drawing is what they wait for, more buffers would only pile up. */
		if (!frame_buffer_is_idle(&pool->buffers[*slot]->base, false))
			return DXS_OK;
		pool_remove(pool, slot_bit(*slot), unwanted);
	}
	*slot = __builtin_ctzll(~pool->occupied);
	return allocate(pool, *slot);
}

dxs_result pool_choose(struct pool *pool, const struct dxs_frame_desc *desc,
		       struct pool_buffer **out, struct frame_buffer **unwanted)
{
	int slot;

	if (__builtin_popcountll(pool->held) >= (int)DXS_SWAPCHAIN_MAX_FRAMES)
		return fail(DXS_ERROR_INVALID_CALL,
			    "the producer already holds %u frames: present or release one",
			    DXS_SWAPCHAIN_MAX_FRAMES);
	if (pool->now >= pool->tidy_at)
		tidy(pool);
	TRY(follow_wishes(pool, desc));
	TRY(choose_slot(pool, &slot, unwanted));
	*out = pool->buffers[slot];
	return DXS_OK;
}
