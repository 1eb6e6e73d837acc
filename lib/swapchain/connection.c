/* SPDX-License-Identifier: MIT */
#include "lib/swapchain/connection.h"
#include "lib/direct3d/rules.h"
#include "util/fd.h"
#include "util/report.h"

#include <dxshare/format.h>
#include <string.h>

_Static_assert(sizeof(struct swapchain_answer) <= PAYLOAD_SIZE, "the answer must travel");

dxs_result answer_read(struct share *share, const char *name, struct swapchain_answer *answer)
{
	dxs_result result = DXS_OK;

	memcpy(answer, share->payload, sizeof(*answer));
	const uint32_t type = answer->description.type;
	if (type == DXS_OBJECT_RESOURCE || type == DXS_OBJECT_FENCE)
		result = fail(DXS_E_NOINTERFACE, "\"%s\" is a %s, not a swap chain", name,
			      type == DXS_OBJECT_FENCE ? "fence" : "resource");
	else if (type != DXS_OBJECT_SWAPCHAIN || !share->fd_count || answer->slot >= FRAME_SLOTS)
		result = fail_peer(DXS_E_INVALIDARG, "\"%s\" answered with a malformed swap chain",
				   name);
	if (result != DXS_OK)
		share_finish(share);
	return result;
}

static void answer_offer(struct connection *connection, uint64_t answer)
{
	connection->offer_serial = answer >> 32;
	atomic_store(&connection->frames.entry->accepted, answer);
}

dxs_result connection_init(struct connection *connection, const struct share *share,
			   const char *name)
{
	TRY(frames_init_reader(&connection->frames, share->fds[0]));

	/* Ready beforehand, since the producer takes a reader with no answer to want linear. */
	const uint64_t answer =
		importer_answer(connection->importer, &connection->frames.table->offer);
	if (!frames_take_entry(&connection->frames))
		return fail(DXS_ERROR_NOT_CURRENTLY_AVAILABLE,
			    "the swap chain \"%s\" already has %u readers, which is the limit",
			    name, DXS_SWAPCHAIN_MAX_READERS);
	answer_offer(connection, answer);
	connection->removals = atomic_load(&connection->frames.table->removals);
	return DXS_OK;
}

void connection_finish(struct connection *connection)
{
	frames_finish(&connection->frames);
}

/* One that is held goes when it is released. */
static void forget_buffer(struct connection *connection, unsigned slot)
{
	struct reader_buffer *buffer = connection->buffers[slot];

	connection->buffers[slot] = NULL;
	if (!buffer || atomic_load(&buffer->base.held))
		return;
	/* The list is emptied only by an acquire, so a peer must not be able to lengthen it. */
	if (buffer->handed_out)
		frame_buffer_discard(&buffer->base, &connection->unwanted);
	else
		frame_buffers_destroy(&buffer->base);
}

static bool has_buffer(const struct connection *connection, unsigned slot)
{
	return connection->buffers[slot] &&
	       connection->buffers[slot]->base.serial ==
		       atomic_load(&connection->frames.table->slots[slot].serial);
}

/* It gets the check of any shared resource, and then loses what a handle would need. */
static dxs_result receive_resource(struct connection *connection, struct share *share,
				   struct description description, struct dxs_resource **resource)
{
	struct object *object;

	description.type = DXS_OBJECT_RESOURCE;
	description.shape.misc_flags = DXS_MISC_SHARED;
	description.legacy_handle = 0;
	description.d3d9 = (struct d3d9_origin){ 0 };
	memcpy(share->payload, &description, sizeof(description));
	TRY(object_from_share(share, &object));
	object->description.shape.misc_flags = 0;
	fd_close(&object->page.fd);

	dxs_result result = device_is_extended(connection->device)
				    ? DXS_OK
				    : shape_check_basic(&description.shape);
	if (result == DXS_OK && !shape_is_image(&description.shape))
		result = fail_peer(DXS_E_INVALIDARG, "the producer's frame is not one 2D image");
	if (result == DXS_OK)
		result = resource_wrap(connection->device, object, DXS_ACCESS_READ,
				       connection->user, resource);
	object_unref(object);
	return result;
}

dxs_result connection_add_buffer(struct connection *connection, struct share *share,
				 const struct swapchain_answer *answer)
{
	const struct frame_table *table = connection->frames.table;
	struct dxs_resource *resource;
	struct frame_buffer *base;

	if (!answer->serial || answer->serial != atomic_load(&table->slots[answer->slot].serial) ||
	    has_buffer(connection, answer->slot)) {
		share_finish(share);
		return DXS_OK;
	}
	TRY(receive_resource(connection, share, answer->description, &resource));
	TRY(frame_buffer_create(resource, sizeof(struct reader_buffer), &base));
	base->slot = answer->slot;
	base->serial = answer->serial;
	base->owner = connection;

	struct reader_buffer *buffer = container_of(base, struct reader_buffer, base);
	buffer->refused = resource->object->is_dmabuf &&
			  importer_awaits_other(connection->importer, &table->offer,
						dxs_format_to_fourcc(base->frame.format),
						answer->description.storage.modifier);
	/* The producer may be going by an answer that no longer holds. */
	if (buffer->refused)
		answer_offer(connection, importer_answer(connection->importer, &table->offer));
	forget_buffer(connection, answer->slot);
	connection->buffers[answer->slot] = buffer;
	return DXS_OK;
}

static uint64_t pin_of(uint64_t frame)
{
	return frame ? slot_bit(frame_slot(frame)) : 0;
}

static void update_pins(struct connection *connection, uint64_t fenced)
{
	frames_unpin(&connection->frames,
		     connection->held | pin_of(connection->next) | pin_of(connection->later),
		     fenced);
}

void connection_close(struct connection *connection)
{
	for (unsigned slot = 0; slot < FRAME_SLOTS; slot++)
		forget_buffer(connection, slot);
	connection->next = connection->later = 0;
	if (connection->frames.entry)
		update_pins(connection, 0);
}

void connection_give_unwanted(struct connection *connection, struct frame_buffer **unwanted)
{
	while (connection->unwanted) {
		struct frame_buffer *buffer = connection->unwanted;

		connection->unwanted = buffer->next_unwanted;
		frame_buffer_discard(buffer, unwanted);
	}
}

int connection_next_buffer(const struct connection *connection)
{
	const struct reader_buffer *buffer = connection->buffers[frame_slot(connection->next)];

	return buffer->base.frame.resource->object->buffers[0];
}

static uint64_t latest_seen(const struct connection *connection)
{
	return connection->later  ? connection->later
	       : connection->next ? connection->next
				  : connection->passed;
}

void connection_skip(struct connection *connection)
{
	if (connection->next)
		connection->passed = connection->next;
	connection->next = connection->later;
	connection->later = 0;
	update_pins(connection, 0);
}

static enum frame_readiness readiness(const struct connection *connection, uint64_t frame,
				      bool fenced)
{
	const unsigned slot = frame_slot(frame);

	if (!frame)
		return FRAME_NONE;
	/* No honest producer presents a slot that is pinned. */
	if (connection->held & slot_bit(slot))
		return FRAME_REFUSED;
	if (!has_buffer(connection, slot))
		return FRAME_LACKS_BUFFER;
	if (connection->buffers[slot]->refused)
		return FRAME_REFUSED;
	if (fenced || !(frame & FRAME_FENCED) ||
	    frame_buffer_is_idle(&connection->buffers[slot]->base, false))
		return FRAME_READY;
	return FRAME_BEING_DRAWN;
}

static void follow_producer(struct connection *connection)
{
	const struct frame_table *table = connection->frames.table;
	const uint32_t removals = atomic_load(&table->removals);

	if (atomic_load(&table->offer.serial) != connection->offer_serial)
		answer_offer(connection, importer_answer(connection->importer, &table->offer));
	if (removals == connection->removals)
		return;
	connection->removals = removals;
	for (unsigned slot = 0; slot < FRAME_SLOTS; slot++) {
		if (!has_buffer(connection, slot))
			forget_buffer(connection, slot);
	}
}

enum frame_readiness connection_look(struct connection *connection, bool fenced)
{
	follow_producer(connection);
	if (frames_newest(&connection->frames) != latest_seen(connection)) {
		connection->later = frames_pin_newest(&connection->frames,
						      connection->held | pin_of(connection->next));
		if (!connection->next) {
			connection->next = connection->later;
			connection->later = 0;
		}
	}
	if (readiness(connection, connection->later, fenced) == FRAME_READY) {
		connection_skip(connection);
		return FRAME_READY;
	}

	enum frame_readiness found = readiness(connection, connection->next, fenced);
	while (found == FRAME_REFUSED) {
		connection->refusing = true;
		connection_skip(connection);
		found = readiness(connection, connection->next, fenced);
	}
	return found;
}

dxs_result connection_take(struct connection *connection, bool keep_later, int *sync_file,
			   struct frame_buffer **out)
{
	struct reader_buffer *buffer = connection->buffers[frame_slot(connection->next)];
	struct dxs_frame *frame = &buffer->base.frame;
	const struct dxs_frame *previous = &connection->previous;
	const bool resized = frame->width != previous->width || frame->height != previous->height;

	if (sync_file && (connection->next & FRAME_FENCED) &&
	    !frame_buffer_is_idle(&buffer->base, false))
		TRY(frame_buffer_get_fence(&buffer->base, false, sync_file));
	frames_describe(&connection->frames, connection->next, resized ? 0 : previous->number,
			frame);
	connection->previous = *frame;

	connection->refusing = false;
	buffer->handed_out = true;
	atomic_store_explicit(&buffer->base.held, true, memory_order_relaxed);
	connection->held |= slot_bit(buffer->base.slot);
	if (!keep_later)
		connection->later = 0;
	connection_skip(connection);
	*out = &buffer->base;
	return DXS_OK;
}

bool connection_release(struct connection *connection, struct frame_buffer *buffer, bool fenced)
{
	const struct reader_buffer *in_slot = connection->buffers[buffer->slot];

	atomic_store_explicit(&buffer->held, false, memory_order_relaxed);
	connection->held &= ~slot_bit(buffer->slot);
	update_pins(connection, fenced ? slot_bit(buffer->slot) : 0);
	return !in_slot || &in_slot->base != buffer;
}
