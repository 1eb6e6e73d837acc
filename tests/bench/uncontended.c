/* SPDX-License-Identifier: MIT */
/* Acquire and release, with nobody else there. A sample is the mean of a batch. */
#include "tests/bench/compare.h"

#include <pthread.h>

#define BATCH 1000
#define BATCHES 200

static void run_keyed(const void *data, struct samples *samples)
{
	struct dxs_resource *texture = (struct dxs_resource *)data;

	for (int batch = scaled(BATCHES); batch--;) {
		const uint64_t start = now_ns();

		for (int i = 0; i < BATCH; i++) {
			must(dxs_mutex_acquire(texture, 0, DXS_INFINITE) == DXS_OK);
			must(dxs_mutex_release(texture, 0) == DXS_OK);
		}
		samples_add(samples, (double)(now_ns() - start) / BATCH);
	}
}

static void run_pthread(const void *data, struct samples *samples)
{
	pthread_mutex_t *mutex = (pthread_mutex_t *)data;

	for (int batch = scaled(BATCHES); batch--;) {
		const uint64_t start = now_ns();

		for (int i = 0; i < BATCH; i++) {
			must(pthread_mutex_lock(mutex) == 0);
			must(pthread_mutex_unlock(mutex) == 0);
		}
		samples_add(samples, (double)(now_ns() - start) / BATCH);
	}
}

TEST(uncontended, NEEDS_NOTHING)
{
	pthread_mutex_t *mutex = shared_memory(sizeof(pthread_mutex_t));
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
	pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
	must(pthread_mutex_init(mutex, &attributes) == 0);

	const struct contender contenders[] = {
		{ "libdxshare", run_keyed, test_texture(test_device(0), NT_MUTEX), 0 },
		{ "robust shared pthread mutex", run_pthread, mutex, 1.5 },
	};
	pin(0);
	COMPARE("Acquire and release, uncontended", 31, contenders);
}
