/* SPDX-License-Identifier: MIT */
/* Fences, events, and the order of commands behind a Wait. */
#include "tests/com/port.h"
#include "tests/support/actor.h"

#include <poll.h>
#include <stdbool.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <unistd.h>

#define EVENT(fd) ((HANDLE)(intptr_t)(fd))

/* One of two devices that share a fence and a texture. */
struct side {
	ID3D11Device5 *device;
	ID3D11DeviceContext4 *context;
	ID3D11Fence *fence;
	ID3D11Texture2D *texture;
};

static struct side make_side(uint32_t timeout_ms)
{
	const struct dxs_device_options options = { sizeof(options), .timeout_ms = timeout_ms };
	struct side side;

	assert_ok(dxs_com_create_device_with_options(&options, &IID_ID3D11Device5,
						     (void **)&side.device));
	side.context = port_context(side.device);
	assert_ok(CALL(side.device, CreateFence, 0, D3D11_FENCE_FLAG_SHARED, &IID_ID3D11Fence,
		       (void **)&side.fence));
	side.texture = port_create(side.device, port_desc(NT_MUTEX));
	return side;
}

static struct side open_side(const struct side *first)
{
	struct side side = { .device = DEVICE(ID3D11Device5, 0) };
	HANDLE texture = port_share(first->texture, NULL), fence;

	side.context = port_context(side.device);
	assert_ok(CALL(first->fence, CreateSharedHandle, NULL, GENERIC_ALL, NULL, &fence));
	assert_ok(
		CALL(side.device, OpenSharedFence, fence, &IID_ID3D11Fence, (void **)&side.fence));
	assert_ok(CALL(side.device, OpenSharedResource1, texture, &IID_ID3D11Texture2D,
		       (void **)&side.texture));
	ck_assert(dxs_com_close_handle(fence) && dxs_com_close_handle(texture));
	return side;
}

static void release_side(const struct side *side)
{
	port_release(side->texture);
	port_release(side->fence);
	port_release(side->device);
}

static bool is_set(int event, int timeout_ms)
{
	eventfd_t count;

	return poll(&(struct pollfd){ event, POLLIN, 0 }, 1, timeout_ms) == 1 &&
	       eventfd_read(event, &count) == 0;
}

TEST(with_a_plain_program, NEEDS_NOTHING)
{
	actors_start(B);
	const struct side a = make_side(PATIENCE_MS);
	const UINT64 high = UINT64_C(1) << 40;
	HANDLE handle;

	assert_ok(CALL(a.fence, CreateSharedHandle, NULL, GENERIC_ALL, L"fence", &handle));
	act(B, OPEN_FENCE_NAME, .name = "fence");
	act(B, WAIT, high, .timeout_ms = PATIENCE_MS, .blocks = 1);
	assert_ok(CALL(a.context, Signal, a.fence, high));
	act(B, FINISH);
	act(B, SIGNAL, high + 1);
	ck_assert_uint_eq(CALL(a.fence, GetCompletedValue), high + 1);
	ck_assert_uint_eq(dxs_fence_get_value(dxs_com_get_fence(a.fence)), high + 1);
	act(B, DIE);
	ck_assert(dxs_com_close_handle(handle));
	release_side(&a);
}

/* The thread that waits is the one that goes on to signal, which a blocking Wait would hang. */
TEST(wait_holds_up_commands_and_not_the_caller, NEEDS_NOTHING)
{
	const struct side a = make_side(PATIENCE_MS), b = open_side(&a);
	ID3D11Resource *staging = (void *)port_create(b.device, port_staging_desc(port_desc(0)));
	const int flushed = eventfd(0, EFD_CLOEXEC);
	D3D11_MAPPED_SUBRESOURCE mapped;

	port_write(a.texture, 1);
	assert_ok(CALL(b.context, Wait, b.fence, 1));
	CALL(b.context, CopyResource, staging, (ID3D11Resource *)b.texture);
	port_write(b.texture, 3);
	assert_ok(CALL(b.context, Signal, b.fence, 2));
	CALL(b.context, Flush1, D3D11_CONTEXT_TYPE_ALL, EVENT(flushed));
	assert_result(CALL(b.context, Map, staging, 0, D3D11_MAP_READ, D3D11_MAP_FLAG_DO_NOT_WAIT,
			   &mapped),
		      DXGI_ERROR_WAS_STILL_DRAWING);
	ck_assert(CALL(a.fence, GetCompletedValue) == 0 && !is_set(flushed, 0));
	ck_assert_uint_eq(port_refs(b.texture), 1);
	port_expect(a.texture, 1);

	port_write(a.texture, 2);
	assert_ok(CALL(a.context, Signal, a.fence, 1));
	assert_ok(CALL(b.context, Map, staging, 0, D3D11_MAP_READ, 0, &mapped));
	port_check(mapped.pData, mapped.RowPitch, WIDTH * 4, HEIGHT, 2);
	CALL(b.context, Unmap, staging, 0);
	/* FEN-10 */
	assert_ok(CALL(a.fence, SetEventOnCompletion, 2, NULL));
	port_expect(a.texture, 3);
	ck_assert(is_set(flushed, PATIENCE_MS));
	close(flushed);
	port_release(staging);
	release_side(&a);
	release_side(&b);
}

#define FRAMES 20

static void consume(int socket, const void *data)
{
	ID3D11Device5 *device = DEVICE(ID3D11Device5, 0);
	ID3D11DeviceContext4 *context = port_context(device);
	ID3D11Texture2D *texture;
	ID3D11Fence *fence;

	(void)data;
	assert_ok(CALL(device, OpenSharedFence, port_receive(socket), &IID_ID3D11Fence,
		       (void **)&fence));
	assert_ok(CALL(device, OpenSharedResource1, port_receive(socket), &IID_ID3D11Texture2D,
		       (void **)&texture));
	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		assert_ok(CALL(context, Wait, fence, 2 * frame + 1));
		port_expect(texture, frame);
		assert_ok(CALL(context, Signal, fence, 2 * frame + 2));
	}
	release_side(&(struct side){ device, context, fence, texture });
}

/* The producer queues every frame and lets go of everything: none of them may be lost. */
TEST(frames_between_processes, NEEDS_NOTHING)
{
	const struct peer consumer = peer_start(consume, NULL);
	const struct side a = make_side(PATIENCE_MS);
	HANDLE texture = port_share(a.texture, NULL), fence;

	assert_ok(CALL(a.fence, CreateSharedHandle, NULL, GENERIC_ALL, NULL, &fence));
	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		assert_ok(CALL(a.context, Wait, a.fence, 2 * frame));
		port_write(a.texture, frame);
		assert_ok(CALL(a.context, Signal, a.fence, 2 * frame + 1));
	}
	port_send(consumer.socket, fence);
	port_send(consumer.socket, texture);
	ck_assert(dxs_com_close_handle(fence) && dxs_com_close_handle(texture));
	release_side(&a);
	peer_join(consumer);
}

/* FEN-7 */
TEST(a_wait_that_never_ends, NEEDS_NOTHING)
{
	const struct side a = make_side(50), b = open_side(&a);
	IDXGIKeyedMutex *mutex = AS(IDXGIKeyedMutex, a.texture);

	port_write(b.texture, 1);
	assert_ok(CALL(mutex, AcquireSync, 0, 0));
	assert_ok(CALL(a.context, Wait, a.fence, 1));
	port_write(a.texture, 2);
	assert_ok(CALL(a.context, Signal, a.fence, 2));
	assert_error(CALL(mutex, ReleaseSync, 0), DXGI_ERROR_WAS_STILL_DRAWING, "behind a Wait");
	assert_result(CALL(AS(IDXGIKeyedMutex, b.texture), AcquireSync, 0, 0), WAIT_TIMEOUT);
	assert_logs(release_side(&a), "dropped");
	ck_assert_uint_eq(CALL(b.fence, GetCompletedValue), UINT64_MAX);
	port_expect(b.texture, 1);
	release_side(&b);
}

/* FEN-4, FEN-9 */
TEST(events, NEEDS_NOTHING)
{
	port_release(DEVICE(ID3D11Device, 0));
	const int descriptors = count_descriptors();
	const struct side a = make_side(PATIENCE_MS), b = open_side(&a);
	const int early = eventfd(0, EFD_CLOEXEC), late = eventfd(0, EFD_CLOEXEC);
	const int borrowed = dup(late);

	assert_ok(CALL(b.fence, SetEventOnCompletion, 0, EVENT(early)));
	ck_assert(is_set(early, 0));
	assert_ok(CALL(b.fence, SetEventOnCompletion, 9, EVENT(borrowed)));
	close(borrowed);
	assert_ok(CALL(b.fence, SetEventOnCompletion, 5, EVENT(early)));
	ck_assert(!is_set(early, 0));
	assert_ok(CALL(a.context, Signal, a.fence, 5));
	assert_ok(CALL(a.context, Signal, a.fence, 1));
	ck_assert(is_set(early, PATIENCE_MS) && !is_set(late, 0));
	port_release(b.fence);
	ck_assert(is_set(late, PATIENCE_MS));
	port_release(b.texture);
	port_release(b.device);

	assert_ok(CALL(a.fence, SetEventOnCompletion, 9, EVENT(late)));
	release_side(&a);
	ck_assert(is_set(late, 0));
	close(early);
	close(late);
	expect_descriptors(descriptors);
}

static void release_inherited(int socket, const void *side)
{
	(void)socket;
	release_side(side);
}

TEST(a_forked_child_leaves_the_queue_alone, NEEDS_NO_SANITIZER)
{
	const struct side a = make_side(PATIENCE_MS);

	assert_ok(CALL(a.context, Wait, a.fence, 1));
	assert_ok(CALL(a.context, Signal, a.fence, 2));
	peer_join(peer_start(release_inherited, &a));
	ck_assert_uint_eq(CALL(a.fence, GetCompletedValue), 0);
	assert_ok(dxs_fence_signal(dxs_com_get_fence(a.fence), 1));
	assert_ok(CALL(a.fence, SetEventOnCompletion, 2, NULL));
	release_side(&a);
}

/* FEN-3, HND-15 */
TEST(mistakes, NEEDS_NOTHING)
{
	const struct side a = make_side(PATIENCE_MS), b = make_side(PATIENCE_MS);
	const int file = memfd_create("file", MFD_CLOEXEC);
	ID3D11Fence *unshared;
	HANDLE handle;

	assert_error(CALL(a.fence, SetEventOnCompletion, 0, EVENT(file)), E_INVALIDARG, "eventfd");
	ck_assert_int_eq(lseek(file, 0, SEEK_END), 0);
	close(file);
	assert_error(CALL(a.fence, SetEventOnCompletion, 1, &handle), E_INVALIDARG, "eventfd");
	assert_error(CALL(a.context, Signal, b.fence, 1), E_INVALIDARG, "another device");
	assert_error(CALL(a.context, Wait, NULL, 1), E_INVALIDARG, "NULL");
	assert_result(CALL(a.device, CreateFence, 0, D3D11_FENCE_FLAG_NONE, &IID_ID3D11Fence, NULL),
		      S_FALSE);
	assert_ok(CALL(a.device, CreateFence, 7, D3D11_FENCE_FLAG_NONE, &IID_ID3D11Fence,
		       (void **)&unshared));
	ck_assert_uint_eq(CALL(unshared, GetCompletedValue), 7);
	assert_result(CALL(unshared, CreateSharedHandle, NULL, GENERIC_ALL, NULL, &handle),
		      E_INVALIDARG);
	assert_ok(CALL(a.fence, CreateSharedHandle, NULL, GENERIC_ALL, NULL, &handle));
	assert_result(CALL(b.device, OpenSharedFence, handle, &IID_ID3D11Fence, NULL), S_FALSE);
	assert_result(CALL(b.device, OpenSharedFence, handle, &IID_ID3D11Buffer, NULL),
		      E_NOINTERFACE);
	assert_result(CALL(b.device, OpenSharedResource1, handle, &IID_IUnknown, NULL),
		      E_NOINTERFACE);
	ck_assert(dxs_com_close_handle(handle));
	port_release(unshared);
	release_side(&a);
	release_side(&b);
}
