/* SPDX-License-Identifier: MIT */
#include "tests/swapchain/route.h"

#include <stdatomic.h>
#include <sys/mman.h>
#include <time.h>

#define FRAME_NS 4000000
#define FRAMES 250
/* These include the first use of each buffer. */
#define WARM_UP_FRAMES 8

static struct timing {
	_Atomic uint64_t sent_at;
	_Atomic int received;
	int wanted;
	uint64_t connecting_at;
	double first_frame;
	double latencies[WARM_UP_FRAMES + FRAMES];
} * timing;

void note_sent(void)
{
	timing->sent_at = now_ns();
}

void note_connecting(void)
{
	timing->connecting_at = now_ns();
}

bool note_received(void)
{
	const uint64_t now = now_ns();

	if (timing->received == 0)
		timing->first_frame = (double)(now - timing->connecting_at);
	if (timing->received < timing->wanted)
		timing->latencies[timing->received] = (double)(now - timing->sent_at);
	return ++timing->received < timing->wanted;
}

static void receive(int socket, const void *route)
{
	pin(1);
	hear(socket);
	((const struct route *)route)->receive();
}

static void send_next(const struct route *route)
{
	nanosleep(&(struct timespec){ 0, FRAME_NS }, NULL);
	route->send();
}

static void run(const struct route *route, int frames)
{
	if (!timing)
		timing = shared_memory(sizeof(*timing));
	timing->received = 0;
	timing->wanted = frames;
	if (route->prepare)
		route->prepare();

	const struct peer reader = peer_start(receive, route);
	pin(0);
	route->start();
	for (int i = 0; i < WARM_UP_FRAMES; i++)
		send_next(route);
	tell(reader.socket, 0);
	for (const uint64_t end = now_ms() + PATIENCE_MS; timing->received < frames;) {
		must(now_ms() < end);
		send_next(route);
	}
	peer_join(reader);
	route->stop();
	pin(-1);
}

void run_frame_latency(const void *route, struct samples *samples)
{
	run(route, WARM_UP_FRAMES + scaled(FRAMES));
	for (int frame = WARM_UP_FRAMES; frame < timing->wanted; frame++)
		samples_add(samples, timing->latencies[frame]);
}

void run_first_frame(const void *route, struct samples *samples)
{
	run(route, 1);
	samples_add(samples, timing->first_frame);
}
