/* SPDX-License-Identifier: MIT */
#include "tests/bench/relay.h"
#include "tests/bench/compare.h"

#include <X11/xshmfence.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static struct dxs_device *device;
static struct dxs_resource *created, *opened;
static dxs_handle handle;

static void publish(uint32_t width, uint32_t height)
{
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);

	desc.width = width;
	desc.height = height;
	device = test_device(0);
	assert_ok(dxs_resource_create(device, &desc, NULL, &created));
	test_fill(created, 1);
	handle = test_share(created, "relay");
}

static void publish_small(void)
{
	publish(64, 64);
}

static void publish_4k(void)
{
	publish(3840, 2160);
}

static void withdraw(void)
{
	assert_ok(dxs_handle_close(handle));
	dxs_resource_destroy(opened);
	dxs_resource_destroy(created);
	dxs_device_destroy(device);
}

static void open_texture(void)
{
	opened = test_open(device, "relay");
}

static void keyed_await(uint32_t self)
{
	must(dxs_mutex_acquire(opened, self, DXS_INFINITE) == DXS_OK);
}

static void keyed_pass(uint32_t next)
{
	must(dxs_mutex_release(opened, next) == DXS_OK);
}

const struct relay relay_keyed_mutex = { publish_small, withdraw, open_texture, keyed_await,
					 keyed_pass };
const struct relay relay_keyed_mutex_4k = { publish_4k, withdraw, open_texture, keyed_await,
					    keyed_pass };

static struct dxs_queue *queue;

void await_readable(int fd)
{
	must(poll(&(struct pollfd){ fd, POLLIN, 0 }, 1, -1) == 1);
}

static void queue_join(void)
{
	open_texture();
	assert_ok(dxs_queue_create(&queue));
}

static void queue_finish(void)
{
	dxs_queue_destroy(queue);
	withdraw();
}

static void queue_await(uint32_t self)
{
	struct dxs_event event = { .struct_size = sizeof(event) };

	must(dxs_queue_acquire(queue, opened, self, 0, DXS_INFINITE, NULL, NULL) == DXS_OK);
	while (dxs_queue_next(queue, &event) != DXS_OK)
		await_readable(dxs_queue_get_fd(queue));
	must(event.result == DXS_OK);
}

const struct relay relay_queue = { publish_small, queue_finish, queue_join, queue_await,
				   keyed_pass };

static int eventfds[2];

static void eventfds_prepare(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(eventfds); i++)
		must((eventfds[i] = eventfd(i == 0, EFD_CLOEXEC | EFD_NONBLOCK)) >= 0);
}

static void eventfds_finish(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(eventfds); i++)
		close(eventfds[i]);
}

static void eventfd_await(uint32_t self)
{
	eventfd_t count;

	await_readable(eventfds[self]);
	must(eventfd_read(eventfds[self], &count) == 0);
}

static void eventfd_pass(uint32_t next)
{
	must(eventfd_write(eventfds[next], 1) == 0);
}

const struct relay relay_eventfd = { eventfds_prepare, eventfds_finish, NULL, eventfd_await,
				     eventfd_pass };

static struct {
	int file, inotify;
} watched[2];

static void inotify_pass(uint32_t next)
{
	must(pread(watched[next].file, &(char){ 0 }, 1, 0) == 1);
}

static void inotify_prepare(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(watched); i++) {
		const int memfd = memfd_create("watched", MFD_CLOEXEC);
		char path[32];

		must(memfd >= 0 && write(memfd, "", 1) == 1);
		snprintf(path, sizeof(path), "/proc/self/fd/%d", memfd);
		/* The description that memfd_create() gave may raise no events. */
		watched[i].file = open(path, O_RDONLY | O_CLOEXEC);
		watched[i].inotify = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
		must(inotify_add_watch(watched[i].inotify, path, IN_ACCESS) >= 0);
		close(memfd);
	}
	inotify_pass(0);
}

static void inotify_finish(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(watched); i++) {
		close(watched[i].inotify);
		close(watched[i].file);
	}
}

static void inotify_await(uint32_t self)
{
	struct inotify_event event;

	await_readable(watched[self].inotify);
	must(read(watched[self].inotify, &event, sizeof(event)) == sizeof(event));
}

const struct relay relay_inotify = { inotify_prepare, inotify_finish, NULL, inotify_await,
				     inotify_pass };

static struct baton {
	_Alignas(64) _Atomic uint32_t turn;
	pthread_mutex_t mutex;
	pthread_cond_t changed;
	struct {
		_Alignas(64) _Atomic uint32_t go;
	} futexes[MAX_RUNNERS];
} * baton;

static void baton_prepare(void)
{
	pthread_mutexattr_t mutex;
	pthread_condattr_t condition;

	baton = shared_memory(sizeof(*baton));
	baton->futexes[0].go = 1;
	pthread_mutexattr_init(&mutex);
	pthread_mutexattr_setpshared(&mutex, PTHREAD_PROCESS_SHARED);
	pthread_condattr_init(&condition);
	pthread_condattr_setpshared(&condition, PTHREAD_PROCESS_SHARED);
	must(pthread_mutex_init(&baton->mutex, &mutex) == 0);
	must(pthread_cond_init(&baton->changed, &condition) == 0);
}

static void baton_finish(void)
{
	munmap(baton, sizeof(*baton));
}

static void futex_await(uint32_t self)
{
	while (!atomic_exchange(&baton->futexes[self].go, 0))
		syscall(SYS_futex, &baton->futexes[self].go, FUTEX_WAIT, 0, NULL);
}

static void futex_pass(uint32_t next)
{
	atomic_store(&baton->futexes[next].go, 1);
	syscall(SYS_futex, &baton->futexes[next].go, FUTEX_WAKE, 1);
}

const struct relay relay_futex = { baton_prepare, baton_finish, NULL, futex_await, futex_pass };

static void spin_await(uint32_t self)
{
	while (atomic_load_explicit(&baton->turn, memory_order_acquire) != self) {
#if defined(__x86_64__) || defined(__i386__)
		__builtin_ia32_pause();
#endif
	}
}

static void spin_pass(uint32_t next)
{
	atomic_store_explicit(&baton->turn, next, memory_order_release);
}

const struct relay relay_spin = { baton_prepare, baton_finish, NULL, spin_await, spin_pass };

static void condition_await(uint32_t self)
{
	pthread_mutex_lock(&baton->mutex);
	while (baton->turn != self)
		pthread_cond_wait(&baton->changed, &baton->mutex);
	pthread_mutex_unlock(&baton->mutex);
}

static void condition_pass(uint32_t next)
{
	pthread_mutex_lock(&baton->mutex);
	baton->turn = next;
	pthread_mutex_unlock(&baton->mutex);
	pthread_cond_broadcast(&baton->changed);
}

const struct relay relay_pthread = { baton_prepare, baton_finish, NULL, condition_await,
				     condition_pass };

static struct xshmfence *fences[MAX_RUNNERS];

static void fences_prepare(void)
{
	for (size_t i = 0; i < MAX_RUNNERS; i++) {
		const int fd = xshmfence_alloc_shm();

		must(fd >= 0 && (fences[i] = xshmfence_map_shm(fd)));
		close(fd);
	}
	xshmfence_trigger(fences[0]);
}

static void fences_finish(void)
{
	for (size_t i = 0; i < MAX_RUNNERS; i++)
		xshmfence_unmap_shm(fences[i]);
}

static void fence_await(uint32_t self)
{
	must(xshmfence_await(fences[self]) == 0);
	xshmfence_reset(fences[self]);
}

static void fence_pass(uint32_t next)
{
	must(xshmfence_trigger(fences[next]) == 0);
}

const struct relay relay_xshmfence = { fences_prepare, fences_finish, NULL, fence_await,
				       fence_pass };
