/* SPDX-License-Identifier: MIT */
/*
 * A reader's hold on one swap chain: its entry in the page, the buffers that it has received, and
 * the frames that it has pinned. The reader's lock guards all of it.
 */
#pragma once

#include "lib/swapchain/answer.h"
#include "lib/swapchain/frame.h"
#include "lib/swapchain/modifiers.h"
#include "naming/share.h"

struct reader_buffer {
	struct frame_buffer base;
	bool refused;	 /* the reader has asked for another layout */
	bool handed_out; /* so the caller may have private data on it */
};

struct connection {
	struct dxs_reader *reader;
	unsigned users; /* the reader, each frame that is held, and a thread that waits */
	struct dxs_device *device;
	const struct importer *importer;
	struct frames frames;
	uint64_t chain_id;
	uid_t user;
	pid_t process;

	struct reader_buffer *buffers[FRAME_SLOTS];
	struct frame_buffer *unwanted;
	uint64_t held;			 /* slots */
	uint32_t removals, offer_serial; /* as last seen */

	/*
	 * Frames, as the page's value names them. The next to give out is pinned before its buffer
	 * or its GPU work is waited for, so that a fast producer cannot keep it out of reach. A
	 * later one takes its place as soon as that is ready too.
	 */
	uint64_t next, later;
	uint64_t passed;	   /* the latest that was given out or skipped */
	struct dxs_frame previous; /* the latest that was given out */
	bool refusing;		   /* frames have been skipped since, for their layout */
};

enum frame_readiness {
	FRAME_NONE,
	FRAME_REFUSED,
	FRAME_LACKS_BUFFER,
	FRAME_BEING_DRAWN,
	FRAME_READY,
};

static inline bool connection_is_full(const struct connection *connection)
{
	return __builtin_popcountll(connection->held) >= (int)DXS_READER_MAX_FRAMES;
}

/* The check on arrival of any answer. Finishes the share if it fails. */
dxs_result answer_read(struct share *share, const char *name, struct swapchain_answer *answer);

/* The caller has set the members before frames, and calls connection_finish() in any case. */
dxs_result connection_init(struct connection *connection, const struct share *share,
			   const char *name);
void connection_finish(struct connection *connection);

/* Consumes the share, and keeps its buffer if that is still in its slot. */
dxs_result connection_add_buffer(struct connection *connection, struct share *share,
				 const struct swapchain_answer *answer);

/* Gives up every buffer and every pin but those of the frames that are held. */
void connection_close(struct connection *connection);

/* Moves the buffers that are to be destroyed to the caller's list. */
void connection_give_unwanted(struct connection *connection, struct frame_buffer **unwanted);

/* Catches up with the page. With fenced, a frame that is being drawn counts as ready. */
enum frame_readiness connection_look(struct connection *connection, bool fenced);

/* The dma-buf, borrowed, of the frame that is being drawn. */
int connection_next_buffer(const struct connection *connection);

/* Gives out the frame that is ready. keep_later leaves a later one pinned for the next look. */
dxs_result connection_take(struct connection *connection, bool keep_later, int *sync_file,
			   struct frame_buffer **out);

/* Passes over the frame that is next. */
void connection_skip(struct connection *connection);

/* True if the buffer has left its slot meanwhile, and is the caller's to destroy. */
bool connection_release(struct connection *connection, struct frame_buffer *buffer, bool fenced);
