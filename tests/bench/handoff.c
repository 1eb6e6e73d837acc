/* SPDX-License-Identifier: MIT */
/* A turn going round processes: as fast as it can, or at a game's pace. */
#include "tests/bench/compare.h"
#include "tests/bench/relay.h"

#include <stdatomic.h>
#include <sys/mman.h>
#include <time.h>

#define FRAME_NS 4000000
#define FRAMES 250

struct race {
	const struct relay *relay;
	uint32_t runners;
	int cpus; /* runners are pinned to this many in rotation; 0 leaves them to the scheduler */
	int laps;
};

struct runner {
	const struct race *race;
	uint32_t self;
};

static void take_place(const struct runner *runner)
{
	const struct race *race = runner->race;

	pin(race->cpus ? (int)runner->self % race->cpus : -1);
	if (race->relay->join)
		race->relay->join();
}

/* Starts runners 1 and up with body, and then this process's part as runner 0. */
static void hold_race(const struct race *race, void (*body)(int socket, const void *runner),
		      void (*lead)(const struct race *race, struct samples *samples),
		      struct samples *samples)
{
	struct peer peers[MAX_RUNNERS];

	race->relay->prepare();
	for (uint32_t i = 1; i < race->runners; i++) {
		peers[i] = peer_start(body, &(struct runner){ race, i });
		hear(peers[i].socket);
	}
	take_place(&(struct runner){ race, 0 });
	lead(race, samples);
	for (uint32_t i = 1; i < race->runners; i++)
		tell(peers[i].socket, 0);
	for (uint32_t i = 1; i < race->runners; i++)
		peer_join(peers[i]);
	race->relay->finish();
}

static void follow_laps(int socket, const void *data)
{
	const struct runner *runner = data;
	const struct race *race = runner->race;
	const uint32_t next = (runner->self + 1) % race->runners;

	take_place(runner);
	tell(socket, 0);
	for (int lap = scaled(race->laps); lap--;) {
		race->relay->await(runner->self);
		race->relay->pass(next);
	}
	hear(socket);
}

/* A sample is one lap, divided by its hand-offs. The clock is read while the others run. */
static void lead_laps(const struct race *race, struct samples *samples)
{
	uint64_t before = 0;

	for (int lap = scaled(race->laps); lap--;) {
		race->relay->await(0);
		race->relay->pass(1);

		const uint64_t now = now_ns();
		if (before)
			samples_add(samples, (double)(now - before) / race->runners);
		before = now;
	}
}

static void run_laps(const void *race, struct samples *samples)
{
	hold_race(race, follow_laps, lead_laps, samples);
}

#define RACE(relay, runners, cpus, laps) (&(const struct race){ &(relay), runners, cpus, laps })

TEST_FULL(two_cores, NEEDS_NOTHING, needs_two_cpus, 1)
{
	const struct contender contenders[] = {
		{ "libdxshare", run_laps, RACE(relay_keyed_mutex, 2, 2, 5000), 0 },
		{ "libxshmfence", run_laps, RACE(relay_xshmfence, 2, 2, 5000), 1.0 / 8 },
		{ "pthread mutex and condition", run_laps, RACE(relay_pthread, 2, 2, 5000),
		  1.0 / 8 },
		{ "pure spin", run_laps, RACE(relay_spin, 2, 2, 5000), 2 },
	};

	COMPARE("Ping-pong between processes, two cores", 21, contenders);
}

TEST(one_core, NEEDS_NOTHING)
{
	const struct contender contenders[] = {
		{ "libdxshare", run_laps, RACE(relay_keyed_mutex, 2, 1, 10000), 0 },
		{ "raw futex", run_laps, RACE(relay_futex, 2, 1, 10000), 1.15 },
	};

	COMPARE("Ping-pong between processes, one core", 21, contenders);
}

TEST_FULL(size, NEEDS_NOTHING, needs_two_cpus, 1)
{
	const struct contender contenders[] = {
		{ "3840x2160", run_laps, RACE(relay_keyed_mutex_4k, 2, 2, 20000), 0 },
		{ "64x64", run_laps, RACE(relay_keyed_mutex, 2, 2, 20000), 1.1 },
	};

	COMPARE("Hand-off of a large texture", 41, contenders);
}

TEST(ring, NEEDS_NOTHING)
{
	const struct contender contenders[] = {
		{ "libdxshare", run_laps, RACE(relay_keyed_mutex, MAX_RUNNERS, 0, 400), 0 },
		{ "one raw futex each", run_laps, RACE(relay_futex, MAX_RUNNERS, 0, 400), 1.3 },
	};

	COMPARE("32 processes in a ring of 32 keys", 21, contenders);
}

static struct pacing {
	_Atomic uint64_t released_at;
	double latencies[FRAMES];
	double cpu_time; /* of the waiter's whole process, for each frame */
} * pacing;

static uint64_t cpu_ns(void)
{
	struct timespec used;

	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
	return used.tv_sec * UINT64_C(1000000000) + used.tv_nsec;
}

static void follow_frames(int socket, const void *data)
{
	const struct runner *runner = data;
	const struct relay *relay = runner->race->relay;
	const int frames = scaled(FRAMES);
	uint64_t start = 0;

	take_place(runner);
	tell(socket, 0);
	for (int frame = 0; frame < frames; frame++) {
		relay->await(1);
		pacing->latencies[frame] = (double)(now_ns() - pacing->released_at);
		relay->pass(0);
		/* The first wait also starts the sync thread, once in a process's life. */
		if (frame == 0)
			start = cpu_ns();
	}
	pacing->cpu_time = (double)(cpu_ns() - start) / (frames - 1);
	hear(socket);
}

static void lead_frames(const struct race *race, struct samples *samples)
{
	(void)samples;
	for (int frame = scaled(FRAMES); frame--;) {
		nanosleep(&(struct timespec){ 0, FRAME_NS }, NULL);
		race->relay->await(0);
		pacing->released_at = now_ns();
		race->relay->pass(1);
	}
}

static void run_latency(const void *race, struct samples *samples)
{
	hold_race(race, follow_frames, lead_frames, NULL);
	for (int frame = scaled(FRAMES); frame--;)
		samples_add(samples, pacing->latencies[frame]);
}

static void run_cpu_time(const void *race, struct samples *samples)
{
	hold_race(race, follow_frames, lead_frames, NULL);
	samples_add(samples, pacing->cpu_time);
}

TEST_FULL(paced, NEEDS_NOTHING, needs_two_cpus, 1)
{
	const struct race *keyed = RACE(relay_keyed_mutex, 2, 2, 0);
	const struct race *futex = RACE(relay_futex, 2, 2, 0);
	const struct contender latency[] = {
		{ "libdxshare", run_latency, keyed, 0 },
		{ "raw futex", run_latency, futex, 1.2 },
	};
	const struct contender cpu_time[] = {
		{ "libdxshare", run_cpu_time, keyed, 0 },
		{ "raw futex", run_cpu_time, futex, 1.5 },
	};

	pacing = shared_memory(sizeof(*pacing));
	COMPARE("A frame every 4 ms: wake-up latency", 9, latency);
	COMPARE("A frame every 4 ms: the waiter's CPU time", 9, cpu_time);
}

TEST_FULL(event_loop, NEEDS_NOTHING, needs_two_cpus, 1)
{
	const struct contender contenders[] = {
		{ "libdxshare", run_latency, RACE(relay_queue, 2, 2, 0), 0 },
		{ "eventfd and poll", run_latency, RACE(relay_eventfd, 2, 2, 0), 1.3 },
		{ "bare inotify and poll", run_latency, RACE(relay_inotify, 2, 2, 0), 0 },
	};

	pacing = shared_memory(sizeof(*pacing));
	COMPARE("A frame every 4 ms to an event loop: wake-up latency", 9, contenders);
}
