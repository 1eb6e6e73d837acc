/* SPDX-License-Identifier: MIT */
/*
 * SIGKILL at random moments. The seed fixes each victim's role and lifetime; the instruction that
 * it dies at is the scheduler's choice. Each of the five tests makes one kill a round.
 */
#include "tests/faults/calls.h"
#include "tests/faults/census.h"
#include "tests/faults/chance.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum phase {
	OUTSIDE,
	IN_CALL,
	OWNING,
};

/* Shared by a test's processes, outside the library. */
static struct ledger {
	atomic_uint turn;
	atomic_uint phase; /* the victim's */
} * ledger;

struct victim {
	void (*role)(const struct victim *victim); /* never returns */
	const char *name;
	uid_t user; /* 0 to stay as it is */
	dxs_handle legacy;

	long lifetime_ns;
	enum form form;
	struct dxs_device *device;
};

static unsigned kills, phases[OWNING + 1];

/* Called when the victim is about to do what it is to die at. */
static void light_fuse(const struct victim *victim)
{
	struct sigevent death = { .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL };
	const struct itimerspec when = { .it_value.tv_nsec = victim->lifetime_ns };
	timer_t timer;

	if (timer_create(CLOCK_MONOTONIC, &death, &timer) || timer_settime(timer, 0, &when, NULL))
		ck_abort_msg("no timer");
	ledger->phase = IN_CALL;
}

static void live(int socket, const void *data)
{
	struct victim victim = *(const struct victim *)data;

	(void)socket;
	if (victim.user)
		become_user(victim.user, 0);
	victim.device = test_device(0);
	victim.role(&victim);
}

static struct peer doom(struct victim victim)
{
	/* Spread over many scales, so that both a first call and a steady state get their share. */
	victim.lifetime_ns = 1 + chance(250000U << chance(getenv("DXS_TEST_VM") ? 9 : 7));
	victim.form = chance(FORM_COUNT);
	ledger->phase = OUTSIDE;
	return peer_start(live, &victim);
}

static bool has_ended(struct peer peer, int flags)
{
	siginfo_t info = { .si_pid = 0 };

	waitid(P_PID, peer.pid, &info, WEXITED | WNOWAIT | flags);
	return info.si_pid;
}

static enum phase bury(struct peer victim)
{
	has_ended(victim, 0);
	peer_kill(victim);
	kills++;
	phases[ledger->phase]++;
	return ledger->phase;
}

static struct census begin(void)
{
	ledger = shared_memory(sizeof(*ledger));
	/* Mesa keeps a few things from the first use of a device on. */
	dxs_device_destroy(test_device(0));
	return census_take();
}

static void end(const char *victims, struct dxs_device *device, struct census before)
{
	ck_assert_uint_eq(count_live_names(device), 0);
	dxs_device_destroy(device);
	census_expect(before, victims);
	if (kills >= 1000) /* a soak */
		printf("%s: %u killed, %u inside a call, %u while owning\n", victims, kills,
		       phases[IN_CALL], phases[OWNING]);
	fflush(stdout);
}

/* Whoever lives to the end of its turn must find that nobody else has begun one. */
static void take_turn(void)
{
	const unsigned turn = ++ledger->turn;

	if (turn % 4)
		sched_yield();
	else
		usleep(100); /* long enough for a waiter to stop spinning and sleep */
	if (ledger->turn != turn)
		ck_abort_msg("two owners at once");
}

static void take_victims_turn(void)
{
	ledger->phase = OWNING;
	take_turn();
	ledger->phase = IN_CALL;
}

static void compete_for_name(struct dxs_device *device, const char *name, void (*own)(void))
{
	dxs_handle handle;
	const dxs_result result = try_publish(device, name, &handle);

	if (result == DXS_ERROR_NAME_ALREADY_EXISTS)
		return;
	assert_ok(result);
	own();
	assert_ok(dxs_handle_close(handle));
}

static void create(const struct victim *victim)
{
	const struct dxs_resource_desc desc = test_desc(DXS_MISC_SHARED);
	struct dxs_resource *resource;
	dxs_handle legacy;

	for (light_fuse(victim);;) {
		compete_for_name(victim->device, victim->name, take_victims_turn);
		if (victim->user)
			continue;
		assert_ok(dxs_resource_create(victim->device, &desc, NULL, &resource));
		assert_ok(dxs_resource_get_legacy_handle(resource, &legacy));
		dxs_resource_destroy(resource);
	}
}

static void outlive_creator(struct dxs_device *device, const char *name, struct peer victim)
{
	while (!has_ended(victim, WNOHANG)) {
		const dxs_result result = open_as(BLOCKING, device, name, PATIENCE_MS);

		if (result != DXS_OK)
			assert_error(result, DXS_E_INVALIDARG, "not found");
		compete_for_name(device, name, take_turn);
	}
}

static void expect_free(struct dxs_device *device, const char *name)
{
	dxs_handle handle;

	assert_ok(try_publish(device, name, &handle));
	assert_ok(open_as(BLOCKING, device, name, PATIENCE_MS));
	assert_ok(dxs_handle_close(handle));
}

TEST(creators, NEEDS_NOTHING)
{
	const struct census before = begin();
	struct dxs_device *device = test_device(0);

	for (unsigned round = 0; round < chance_rounds(); round++) {
		const char *name = chance(2) ? "frame" : "Global\\frame";
		const struct peer victim = doom((struct victim){ create, .name = name });

		if (chance(2))
			outlive_creator(device, name, victim);
		bury(victim);
		expect_free(device, name);
	}
	end("creators", device, before);
}

/* Neither user may unlink what the other leaves behind. */
static void succeed_to_name(int socket, const void *name)
{
	become_user(USER_B, 0);
	struct dxs_device *device = test_device(0);

	for (uint64_t rival; (rival = hear(socket)) != UINT64_MAX; tell(socket, 0)) {
		if (rival)
			compete_for_name(device, name, take_turn);
		else
			expect_free(device, name);
	}
}

TEST(creators_of_another_user, NEEDS_ROOT)
{
	const char *name = "Global\\frame";
	const struct census before = begin();
	const struct peer heir = peer_start(succeed_to_name, name);

	for (unsigned round = 0; round < chance_rounds(); round++) {
		const struct peer victim = doom((struct victim){ create, name, .user = USER_A });

		for (const bool rival = chance(2); rival && !has_ended(victim, WNOHANG);) {
			tell(heir.socket, true);
			hear(heir.socket);
		}
		bury(victim);
		tell(heir.socket, false);
		hear(heir.socket);
	}
	tell(heir.socket, UINT64_MAX);
	peer_join(heir);
	end("creators of another user", test_device(0), before);
}

static void hold(const struct victim *victim)
{
	struct dxs_resource *resource = test_open(victim->device, victim->name);

	for (light_fuse(victim);;) {
		ledger->phase = IN_CALL;
		assert_ok(acquire_as(victim->form, resource, 0, PATIENCE_MS));
		take_victims_turn();
		assert_ok(dxs_mutex_release(resource, 0));
		ledger->phase = OUTSIDE;
		sched_yield();
	}
}

static dxs_result use_mutex(enum form form, struct dxs_resource *resource)
{
	const dxs_result result = acquire_as(form, resource, 0, PATIENCE_MS);

	if (result == DXS_OK) {
		take_turn();
		assert_ok(dxs_mutex_release(resource, 0));
		sched_yield();
	}
	return result;
}

/* There is one survivor, as a second one's releases would make up for a lost wake-up. */
TEST(holders, NEEDS_NOTHING)
{
	const struct census before = begin();
	struct dxs_device *device = test_device(0);

	for (unsigned round = 0; round < chance_rounds(); round++) {
		struct dxs_resource *resource = test_texture(device, NT_MUTEX);
		const dxs_handle handle = test_share(resource, "frame");
		const struct peer victim = doom((struct victim){ hold, .name = "frame" });
		const enum form form = chance(FORM_COUNT);
		dxs_result result = DXS_OK;

		while (result == DXS_OK && !has_ended(victim, WNOHANG))
			result = use_mutex(form, resource);
		const enum phase phase = bury(victim);
		if (result == DXS_OK)
			result = use_mutex(form, resource);

		if (phase == OWNING || (phase == IN_CALL && result != DXS_OK)) {
			assert_result(result, DXS_WAIT_ABANDONED);
			assert_result(dxs_mutex_acquire(resource, 0, 0), DXS_WAIT_ABANDONED);
			assert_result(dxs_mutex_release(resource, 0), DXS_ERROR_INVALID_CALL);
		} else {
			assert_ok(result);
		}
		assert_ok(dxs_handle_close(handle));
		dxs_resource_destroy(resource);
	}
	end("holders", device, before);
}

static void wait_in_vain(const struct victim *victim)
{
	struct dxs_resource *resource = test_open(victim->device, "frame");
	struct dxs_fence *fence = opened_fence(victim->device, "fence");

	for (light_fuse(victim);;) {
		assert_result(acquire_as(victim->form, resource, 1, 1), DXS_WAIT_TIMEOUT);
		assert_result(wait_as(victim->form, fence, UINT32_MAX, 1), DXS_WAIT_TIMEOUT);
	}
}

static void wait_beside_victims(int socket, const void *data)
{
	(void)data;
	hear(socket);
	struct dxs_device *device = test_device(0);
	struct dxs_resource *resource = test_open(device, "frame");
	struct dxs_fence *fence = opened_fence(device, "fence");

	for (unsigned round = 1; round <= chance_rounds(); round++) {
		assert_ok(acquire_as(chance(FORM_COUNT), resource, 1, PATIENCE_MS));
		assert_ok(dxs_mutex_release(resource, 0));
		assert_ok(wait_as(chance(FORM_COUNT), fence, round, PATIENCE_MS));
	}
}

TEST(waiters, NEEDS_NOTHING)
{
	const struct census before = begin();
	const struct peer survivor = peer_start(wait_beside_victims, NULL);
	struct dxs_device *device = test_device(0);
	struct dxs_resource *resource = test_texture(device, NT_MUTEX);
	const dxs_handle handle = test_share(resource, "frame");
	struct dxs_fence *fence;
	dxs_handle fence_handle;

	assert_ok(dxs_fence_create(device, 0, DXS_FENCE_SHARED, &fence));
	assert_ok(dxs_fence_create_shared_handle(fence, NULL, DXS_GENERIC_ALL, "fence",
						 &fence_handle));
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	tell(survivor.socket, 0);

	for (unsigned round = 1; round <= chance_rounds(); round++) {
		const bool at_mutex = chance(2); /* where the survivor is when the victim dies */

		if (at_mutex)
			bury(doom((struct victim){ .role = wait_in_vain }));
		assert_ok(dxs_mutex_release(resource, 1));
		assert_ok(acquire_as(BLOCKING, resource, 0, PATIENCE_MS));
		if (!at_mutex)
			bury(doom((struct victim){ .role = wait_in_vain }));
		ck_assert_uint_eq(dxs_fence_get_value(fence), round - 1);
		assert_ok(dxs_fence_signal(fence, round));
	}
	peer_join(survivor);
	assert_ok(dxs_handle_close(handle));
	assert_ok(dxs_handle_close(fence_handle));
	dxs_resource_destroy(resource);
	dxs_fence_destroy(fence);
	end("waiters", device, before);
}

/* Whoever has a legacy handle open answers for it too, so a victim may die while answering. */
static void open_both(struct dxs_device *device, enum form form, dxs_handle legacy)
{
	struct dxs_resource *resource;

	assert_ok(dxs_resource_open_legacy(device, legacy, DXS_INTERFACE_RESOURCE, &resource));
	assert_ok(open_as(form, device, "frame", PATIENCE_MS));
	dxs_resource_destroy(resource);
}

static void open_and_close(const struct victim *victim)
{
	for (light_fuse(victim);;)
		open_both(victim->device, victim->form, victim->legacy);
}

TEST(openers, NEEDS_NOTHING)
{
	const struct census before = begin();
	struct dxs_device *device = test_device(0);
	struct dxs_resource *resource = test_texture(device, DXS_MISC_SHARED_KEYEDMUTEX);
	dxs_handle handle, legacy;

	assert_ok(try_publish(device, "frame", &handle));
	assert_ok(dxs_resource_get_legacy_handle(resource, &legacy));
	const struct census serving = census_take();

	for (unsigned round = 0; round < chance_rounds(); round++) {
		const struct peer victim =
			doom((struct victim){ open_and_close, .legacy = legacy });

		do
			open_both(device, BLOCKING, legacy);
		while (!has_ended(victim, WNOHANG));
		bury(victim);
	}
	census_expect(serving, "while still serving");
	assert_ok(dxs_mutex_acquire(resource, 0, 0));
	assert_ok(dxs_handle_close(handle));
	dxs_resource_destroy(resource);
	end("openers", device, before);
}
