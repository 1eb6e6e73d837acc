/* SPDX-License-Identifier: MIT */
/* Ways to bring frames from one process to another, for the benchmarks. */
#pragma once

#include "tests/bench/compare.h"

#define FRAME_WIDTH 1920
#define FRAME_HEIGHT 1080

struct route {
	/* The producer's. It calls note_sent() as it gives up each frame. */
	void (*start)(void);
	void (*send)(void);
	void (*stop)(void);
	/*
	 * The reader's, in a new process. It calls note_connecting() once it is ready to connect,
	 * and note_received() with each frame in hand, until that gives false.
	 */
	void (*receive)(void);
	/* Before the reader's process is made. May be NULL. */
	void (*prepare)(void);
};

void note_sent(void);
void note_connecting(void);
bool note_received(void);

/* The reader is an event loop, or a thread that does nothing else. */
extern const struct route route_swapchain, route_swapchain_thread;

/* For a contender whose data is a route, with a frame every 4 ms. */
void run_frame_latency(const void *route, struct samples *samples);
void run_first_frame(const void *route, struct samples *samples);
