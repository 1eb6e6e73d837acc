/* SPDX-License-Identifier: MIT */
/* Waiting for a frame as a request of a queue. */
#include "lib/arguments.h"
#include "lib/swapchain/reader.h"
#include "lib/waiting/queue.h"
#include "util/clock.h"

struct frame_request {
	struct request base;
	struct dxs_reader *reader;
	bool fenced;
	uint64_t deadline;
};

static dxs_result step_locked(struct frame_request *request)
{
	struct dxs_reader *reader = request->reader;
	struct request *base = &request->base;
	struct reader_wait wait;

	reader_stop_polling(reader);
	const dxs_result result = reader_step(reader, request->fenced, request->deadline, &wait);
	if (result != PENDING)
		return result;
	TRY(reader_start_polling(reader, &wait));
	base->fd = reader->waiter_polls ? reader->epoll : -1;
	base->wake_at = earlier(request->deadline, wait.wake_at);

	struct frames *frames = reader->connection ? &reader->connection->frames : NULL;
	request_watch_page(base, frames ? &frames->page : NULL, FRAME_CLASS);
	/* What happened since the step's look at the page has woken nobody. */
	if (frames && (frames_newest(frames) != wait.newest ||
		       mutex_is_abandoned(&frames->page) != wait.ended))
		request_wake(base);
	return PENDING;
}

static dxs_result step(struct request *base, struct dxs_event *event)
{
	struct frame_request *request = container_of(base, struct frame_request, base);

	(void)event;
	pthread_mutex_lock(&request->reader->lock);
	const dxs_result result = step_locked(request);
	pthread_mutex_unlock(&request->reader->lock);
	return result;
}

static void finish(struct request *base)
{
	struct dxs_reader *reader = container_of(base, struct frame_request, base)->reader;

	if (!reader || reader->generation != fork_generation())
		return;
	pthread_mutex_lock(&reader->lock);
	reader_stop_polling(reader);
	reader->has_waiter = false;
	pthread_mutex_unlock(&reader->lock);
	reader_unref(reader);
}

dxs_result dxs_queue_wait_frame(struct dxs_queue *queue, struct dxs_reader *reader, uint32_t flags,
				uint32_t timeout_ms, void *data, dxs_request *request)
{
	NOT_CANCELLABLE;
	static const struct request_type type = { step, finish, DXS_EVENT_FRAME };
	struct request *base;

	CLEAR(request);
	REQUIRE(reader);
	TRY(swapchain_check_process(reader->generation));
	if (flags & ~DXS_ACQUIRE_FENCED)
		return fail(DXS_E_INVALIDARG, "the acquire flags %#x are unknown", flags);
	TRY(request_create(queue, &type, sizeof(struct frame_request), data, &base));

	pthread_mutex_lock(&reader->lock);
	const dxs_result result = reader_become_waiter(reader);
	pthread_mutex_unlock(&reader->lock);
	if (result == DXS_OK) {
		struct frame_request *created = container_of(base, struct frame_request, base);

		ref_get(&reader->refs);
		created->reader = reader;
		created->fenced = flags & DXS_ACQUIRE_FENCED;
		created->deadline = deadline_in(timeout_ms);
	}
	return request_submit(base, result, request);
}
