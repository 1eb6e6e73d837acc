/* SPDX-License-Identifier: MIT */
#include "tests/support/actor.h"
#include "tests/support/task.h"

#include <fcntl.h>
#include <gbm.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>
#include <xf86drm.h>

struct request {
	struct step step;
	char name[2 * DXS_NAME_SIZE];
};

struct reply {
	dxs_result result;
	char error[1024];
};

struct actor self;
static struct peer peers[ACTOR_COUNT];
static enum actor_id me;
static struct gbm_device *gbm_devices[ACTOR_COUNT];

/*
 * Mesa's start-up on a node would be most of a test's time in the VM. Tests run one after another,
 * so each actor can have a DRM file to itself in all of them. That suits vgem alone, whose driver
 * keeps no state in the kernel that a fork would leave behind.
 */
void actors_start_gbm_once(enum actor_id last)
{
	if (test_backend() != DXS_BACKEND_GBM || getenv("DXS_TEST_DEVICE") || !vgem_node())
		return;
	for (enum actor_id who = A; who <= last; who++) {
		const int fd = open(vgem_node(), O_RDWR | O_CLOEXEC);

		drmDropMaster(fd);
		gbm_devices[who] = gbm_create_device(fd);
	}
}

static struct dxs_device *make_device(uint32_t flags)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.flags = flags,
		.backend = DXS_BACKEND_GBM,
		.timeout_ms = PATIENCE_MS,
	};
	struct dxs_device *device;

	if (!gbm_devices[me])
		return test_device(flags);
	assert_ok(dxs_device_create_from_gbm(gbm_devices[me], &options, &device));
	return device;
}

struct dxs_device *actor_device(void)
{
	if (!self.device)
		self.device = make_device(0);
	return self.device;
}

static bool is_legacy(dxs_handle handle)
{
	return handle >> 30;
}

static void give_handle(int socket)
{
	tell(socket, self.handle);
	if (!is_legacy(self.handle))
		assert_ok(dxs_handle_send(socket, self.handle, PATIENCE_MS));
}

static void take_handle(int socket)
{
	self.handle = (uint32_t)hear(socket);
	if (!is_legacy(self.handle))
		assert_ok(dxs_handle_receive(socket, PATIENCE_MS, &self.handle));
}

static dxs_result map_once(uint32_t access)
{
	struct dxs_mapping map = { .struct_size = sizeof(map) };
	const dxs_result result = dxs_resource_map(self.resource, 0, access, PATIENCE_MS, &map);

	if (result != DXS_OK)
		return result;
	assert_ok(dxs_resource_unmap(self.resource, 0));
	test_await_driver(self.resource);
	return DXS_OK;
}

static dxs_result create(const struct step *step, struct dxs_resource **made)
{
	struct dxs_resource_desc desc = step->desc ? *step->desc : test_desc(0);

	desc.struct_size = sizeof(desc);
	desc.misc_flags |= step->value;

	const dxs_result result = dxs_resource_create(actor_device(), &desc, NULL, made);
	if (result == DXS_OK)
		test_await_driver(*made);
	return result;
}

static dxs_result create_d3d9(const struct step *step, struct dxs_resource **made)
{
	struct dxs_d3d9_desc desc = *step->d3d9;

	desc.struct_size = sizeof(desc);
	return dxs_d3d9_create_resource(actor_device(), &desc, &self.handle, made);
}

/* A call that fails leaves the actor with what it had. */
static dxs_result keep_resource(dxs_result result, struct dxs_resource *const *resource)
{
	if (result == DXS_OK) {
		dxs_resource_destroy(self.resource);
		self.resource = *resource;
	}
	return result;
}

static dxs_result keep_fence(dxs_result result, struct dxs_fence *const *fence)
{
	if (result == DXS_OK) {
		dxs_fence_destroy(self.fence);
		self.fence = *fence;
	}
	return result;
}

static dxs_result keep_namespace(dxs_result result, struct dxs_namespace *const *ns)
{
	if (result == DXS_OK) {
		dxs_namespace_close(self.ns);
		self.ns = *ns;
	}
	return result;
}

/* The earlier handle stays open, as does its name. */
static dxs_result keep_handle(dxs_result result, const dxs_handle *handle)
{
	if (result == DXS_OK)
		self.handle = *handle;
	return result;
}

static dxs_result call(const struct step *s)
{
	const uint32_t access = s->access ? s->access : DXS_ACCESS_READ_WRITE;
	const uint32_t fence_access = s->access ? s->access : DXS_GENERIC_ALL;
	struct dxs_resource *made = NULL;
	struct dxs_fence *fence = NULL;
	struct dxs_namespace *ns = NULL;
	dxs_handle handle = 0;

	switch (s->action) {
	case BECOME:
		become_user(s->value, s->group);
		break;
	case MAKE_DEVICE:
		dxs_device_destroy(self.device);
		self.device = make_device(s->value);
		break;
	case DESTROY_DEVICE:
		dxs_device_destroy(self.device);
		self.device = NULL;
		break;
	case CREATE:
		return keep_resource(create(s, &made), &made);
	case CREATE_D3D9:
		return keep_resource(create_d3d9(s, &made), &made);
	case DESTROY:
		dxs_resource_destroy(self.resource);
		self.resource = NULL;
		break;
	case FILL:
		test_fill(self.resource, s->value);
		break;
	case EXPECT:
		test_expect(self.resource, s->value);
		break;
	case FLUSH:
		return dxs_device_flush(actor_device());
	case MAP:
		return map_once(access);
	case SHARE:
		return keep_handle(dxs_resource_create_shared_handle(self.resource, s->attributes,
								     access, s->name, &handle),
				   &handle);
	case GET_LEGACY:
		return dxs_resource_get_legacy_handle(self.resource, &self.handle);
	case DUPLICATE:
		return keep_handle(dxs_handle_duplicate(self.handle, access, s->value, &handle),
				   &handle);
	case CLOSE:
		return dxs_handle_close(self.handle);
	case OPEN:
		return keep_resource(dxs_resource_open(actor_device(), self.handle, s->as, &made),
				     &made);
	case OPEN_LEGACY:
		return keep_resource(
			dxs_resource_open_legacy(actor_device(), self.handle, s->as, &made), &made);
	case OPEN_NAME:
		return keep_resource(dxs_resource_open_by_name(actor_device(), s->name, access,
							       s->as, s->options, &made),
				     &made);
	case ACQUIRE:
		return dxs_mutex_acquire(self.resource, s->value, s->timeout_ms);
	case RELEASE:
		return dxs_mutex_release(self.resource, s->value);
	case CREATE_FENCE:
		return keep_fence(
			dxs_fence_create(actor_device(), s->value, DXS_FENCE_SHARED, &fence),
			&fence);
	case DESTROY_FENCE:
		dxs_fence_destroy(self.fence);
		self.fence = NULL;
		break;
	case SHARE_FENCE:
		return keep_handle(dxs_fence_create_shared_handle(self.fence, s->attributes,
								  fence_access, s->name, &handle),
				   &handle);
	case OPEN_FENCE:
		return keep_fence(dxs_fence_open(actor_device(), self.handle, &fence), &fence);
	case OPEN_FENCE_NAME:
		return keep_fence(dxs_fence_open_by_name(actor_device(), s->name, fence_access,
							 s->options, &fence),
				  &fence);
	case SIGNAL:
		return dxs_fence_signal(self.fence, s->value);
	case WAIT:
		return dxs_fence_wait(self.fence, s->value, s->timeout_ms);
	case FENCE_READS:
		ck_assert_uint_eq(dxs_fence_get_value(self.fence), s->value);
		break;
	case CREATE_NAMESPACE:
		return keep_namespace(dxs_namespace_create(actor_device(), s->attributes,
							   s->boundary, s->name, &ns),
				      &ns);
	case OPEN_NAMESPACE:
		return keep_namespace(dxs_namespace_open(actor_device(), s->boundary, s->name, &ns),
				      &ns);
	case CLOSE_NAMESPACE:
		dxs_namespace_close(self.ns);
		self.ns = NULL;
		break;
	case CALL:
		return s->function(s);
	default:
		ck_abort_msg("%s:%d: this actor cannot do that", s->file, s->line);
	}
	return DXS_OK;
}

static void serve(int socket, const void *data)
{
	struct request request;

	me = *(const enum actor_id *)data;
	while (recv(socket, &request, sizeof(request), MSG_WAITALL) == sizeof(request)) {
		struct reply reply = { .result = DXS_OK };

		if (request.step.name)
			request.step.name = request.name;
		if (request.step.blocks)
			tell(socket, 0);
		if (request.step.action == TAKE_HANDLE)
			take_handle(socket);
		else if (request.step.action == GIVE_HANDLE)
			give_handle(socket);
		else
			reply.result = call(&request.step);
		snprintf(reply.error, sizeof(reply.error), "%s", dxs_last_error());
		send(socket, &reply, sizeof(reply), MSG_NOSIGNAL);
	}
}

void actors_start(enum actor_id last)
{
	for (enum actor_id who = B; who <= last; who++)
		peers[who] = peer_start(serve, &who);
}

struct peer actor_peer(enum actor_id who)
{
	ck_assert_msg(peers[who].pid, "actor %c was not started", 'A' + who);
	return peers[who];
}

static void send_request(struct peer peer, const struct step *step)
{
	struct request request = { .step = *step };

	snprintf(request.name, sizeof(request.name), "%s", step->name ? step->name : "");
	send(peer.socket, &request, sizeof(request), MSG_NOSIGNAL);
}

static dxs_result receive_reply(struct peer peer)
{
	struct reply reply;

	if (recv(peer.socket, &reply, sizeof(reply), MSG_WAITALL) != sizeof(reply)) {
		peer_join(peer);
		ck_abort_msg("an actor left without answering");
	}
	return dxs_report(DXS_FAULT_PEER, reply.result, "%s", reply.error);
}

static dxs_result call_elsewhere(struct peer peer, const struct step *step)
{
	if (step->action == DIE) {
		peer_kill(peer);
		return DXS_OK;
	}
	if (step->action != FINISH)
		send_request(peer, step);
	if (step->blocks) {
		hear(peer.socket);
		task_await_sleep(peer.pid);
		return DXS_OK;
	}
	if (step->action == TAKE_HANDLE)
		give_handle(peer.socket);
	if (step->action == GIVE_HANDLE)
		take_handle(peer.socket);
	return receive_reply(peer);
}

void actor_perform(const struct step *step)
{
	/* So that an earlier sentence cannot pass for this step's. */
	dxs_report(DXS_FAULT_CALLER, DXS_OK, "none");
	const dxs_result result =
		step->who == A ? call(step) : call_elsewhere(actor_peer(step->who), step);

	test_check_result(step->file, step->line, "the step", result, step->gives, step->words);
}
