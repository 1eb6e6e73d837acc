/* SPDX-License-Identifier: MIT */
/* A peer that was given an object in good faith, and misuses its descriptors. */
#include "sync/page.h"
#include "tests/faults/chance.h"
#include "tests/faults/forger.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static struct shared_page *map_page(const struct forgery *held)
{
	void *page =
		mmap(NULL, PAGE_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, held->fds[PAGE_FD], 0);

	ck_assert_ptr_ne(page, MAP_FAILED);
	return page;
}

static void scribble(int socket, const void *data)
{
	struct forgery held;
	char byte;

	(void)data;
	forgery_receive(socket, &held);
	volatile uint32_t *words = (volatile uint32_t *)map_page(&held);
	tell(socket, 0);
	for (;; sched_yield()) {
		/* Mostly the first words, and often with values that could be real. */
		for (int i = 0; i < 16; i++)
			words[chance(i ? 10 : PAGE_BYTES / sizeof(*words))] =
				chance(4) ? chance(3) : chance_bits();
		/* That rings for event loops. */
		if (pread(held.fds[PAGE_FD], &byte, 1, 0) < 0)
			_exit(2);
	}
}

static void hand_over(struct peer peer, dxs_handle handle)
{
	assert_ok(dxs_handle_send(peer.socket, handle, PATIENCE_MS));
	hear(peer.socket);
}

static void expect_one_of(dxs_result result, dxs_result first, dxs_result second)
{
	if (result != first)
		assert_result(result, second);
}

TEST(scribbling_on_a_mutex, NEEDS_NOTHING)
{
	const struct peer scribbler = peer_start(scribble, NULL);
	struct dxs_device *device = test_device(0);
	struct dxs_resource *resource = test_texture(device, NT_MUTEX);
	struct dxs_resource *other = test_texture(device, NT_MUTEX);

	test_share(other, "other");
	hand_over(scribbler, test_share(resource, "frame"));
	for (unsigned round = 0; round < chance_rounds(); round++) {
		const dxs_result result = acquire_as(round % FORM_COUNT, resource, chance(2), 2);

		if (result == DXS_OK)
			assert_ok(dxs_mutex_release(resource, 0));
		else
			expect_one_of(result, DXS_WAIT_TIMEOUT, DXS_WAIT_ABANDONED);
		ck_assert_int_ne(dxs_mutex_get_state(resource, NULL), DXS_MUTEX_HELD);
		/* Nothing that describes the pixels is on the page. */
		test_fill(resource, round);
		expect_one_of(open_as(BLOCKING, device, "frame", PATIENCE_MS), DXS_OK, DXS_E_FAIL);

		assert_ok(acquire_as(QUEUED, other, round, PATIENCE_MS));
		assert_ok(dxs_mutex_release(other, round + 1));
	}
	expect_served("other");
	peer_kill(scribbler);
}

TEST(scribbling_on_a_fence, NEEDS_NOTHING)
{
	const struct peer scribbler = peer_start(scribble, NULL);
	struct dxs_device *device = test_device(0);
	struct dxs_fence *fence;
	dxs_handle handle, other;

	assert_ok(try_publish(device, "other", &other));
	assert_ok(dxs_fence_create(device, 0, DXS_FENCE_SHARED, &fence));
	assert_ok(dxs_fence_create_shared_handle(fence, NULL, DXS_GENERIC_ALL, NULL, &handle));
	hand_over(scribbler, handle);
	for (unsigned round = 0; round < chance_rounds(); round++) {
		expect_one_of(wait_as(round % FORM_COUNT, fence, UINT64_MAX - 1, 2), DXS_OK,
			      DXS_WAIT_TIMEOUT);
		assert_ok(dxs_fence_signal(fence, round));
		expect_one_of(dxs_fence_signal_after(fence, round, -1), DXS_OK, DXS_E_OUTOFMEMORY);
	}
	expect_served("other");
	peer_kill(scribbler);
}

/* The rest play the peer in this process: it makes no difference to a descriptor. */
static struct dxs_device *device;
static struct dxs_resource *resource;
static dxs_handle handle;
static struct forgery held;

static void share_with_tamperer(void)
{
	device = test_device(0);
	resource = test_texture(device, NT_MUTEX);
	handle = test_share(resource, "frame");
	forgery_capture(handle, &held);
}

TEST(posing_as_a_holder_that_never_was, NEEDS_NOTHING)
{
	share_with_tamperer();
	map_page(&held)->state = 12345;
	assert_result(acquire_as(BLOCKING, resource, 0, PATIENCE_MS), DXS_WAIT_ABANDONED);
}

TEST(truncating, NEEDS_NOTHING)
{
	share_with_tamperer();
	test_fill(resource, 1);
	for (int i = PAGE_FD; i <= BUFFER_FD; i++) {
		ck_assert_int_lt(ftruncate(held.fds[i], 0), 0);
		/* Nor can it forbid the mappings that are still to come. */
		ck_assert_int_lt(fcntl(held.fds[i], F_ADD_SEALS, F_SEAL_FUTURE_WRITE), 0);
	}
	test_expect(resource, 1);

	/* A hole wipes the contents, as writing could, but raises no SIGBUS. */
	for (int i = PAGE_FD; i <= (test_backend() == DXS_BACKEND_MEMFD ? BUFFER_FD : PAGE_FD); i++)
		ck_assert_int_eq(fallocate(held.fds[i], FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
					   0, 1 << 20),
				 0);
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	test_fill(resource, 2);
	test_expect(test_open(device, "frame"), 2);

	ck_assert_int_eq(ftruncate(held.fds[ENTRY_FD], 0), 0);
	assert_error(open_as(BLOCKING, device, "frame", PATIENCE_MS), DXS_E_INVALIDARG,
		     "malformed");
	assert_ok(dxs_handle_close(handle));
	close(held.fds[ENTRY_FD]);
	assert_ok(try_publish(device, "frame", &handle));
	expect_served("frame");
}

TEST(locking_the_page, NEEDS_NOTHING)
{
	const struct flock rest = { .l_type = F_RDLCK, .l_start = 2 };

	share_with_tamperer();
	ck_assert_int_eq(fcntl(held.fds[PAGE_FD], F_OFD_SETLK, &rest), 0);
	assert_error(open_as(BLOCKING, device, "frame", PATIENCE_MS), DXS_E_FAIL,
		     "locked the shared page");
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
}

static void hold_until_killed(int socket, const void *data)
{
	(void)data;
	assert_ok(dxs_mutex_acquire(test_open(test_device(0), "frame"), 0, 0));
	tell(socket, 0);
	hear(socket);
}

/* That takes inotify away from waiters, as well as turning new members away. */
TEST(changing_the_pages_mode, NEEDS_NOTHING)
{
	if (geteuid() == 0)
		become_user(USER_A, 0);
	share_with_tamperer();
	const struct peer holder = peer_start(hold_until_killed, NULL);

	hear(holder.socket);
	ck_assert_int_eq(fchmod(held.fds[PAGE_FD], 0), 0);
	assert_error(open_as(BLOCKING, device, "frame", PATIENCE_MS), DXS_E_ACCESSDENIED, "open");
	assert_runs_out(acquire_as(BLOCKING, resource, 0, BRIEF_MS), DXS_WAIT_TIMEOUT, NULL);
	peer_kill(holder);
	assert_result(acquire_as(BLOCKING, resource, 0, PATIENCE_MS), DXS_WAIT_ABANDONED);
}

static void make_blocking(int listener)
{
	ck_assert_int_eq(fcntl(listener, F_SETFL, 0), 0);
}

static void shut_down(int listener)
{
	ck_assert_int_eq(shutdown(listener, SHUT_RDWR), 0);
}

static void (*const listener_abuses[])(int listener) = { make_blocking, shut_down };

/* Whoever holds a named handle can silence that name, but no other. */
TEST_EACH(spoiling_the_listener, NEEDS_NOTHING, listener_abuses)
{
	dxs_handle other;

	share_with_tamperer();
	assert_ok(try_publish(device, "other", &other));
	listener_abuses[_i](held.fds[LISTENER_FD]);
	assert_runs_out(open_as(BLOCKING, device, "frame", BRIEF_MS), DXS_ERROR_WAIT_TIMEOUT,
			"answered in time");
	expect_served("other");
	assert_ok(dxs_handle_close(handle));
}

TEST(emptying_an_exported_handle, NEEDS_NOTHING)
{
	dxs_handle imported;
	int parked;

	share_with_tamperer();
	assert_ok(dxs_handle_export_fd(handle, &parked));
	forgery_receive(parked, &held);
	assert_error(dxs_handle_import_fd(parked, &imported), DXS_E_INVALIDARG, "emptied");
	expect_served("frame");
}
