/* SPDX-License-Identifier: MIT */
/*
 * Frames that one DXVK process draws and another checks. This suite also runs in the VM, where a
 * device takes long to start, so each test does much with few of them.
 */
#include "tests/dxvk/older.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

constexpr uint32_t FRAMES = 3;

static void send_handle(int socket, HANDLE handle)
{
	assert_ok(dxs_handle_send(socket, (dxs_handle)(uintptr_t)handle, DXS_INFINITE));
	ck_assert(CloseHandle(handle));
}

static HANDLE receive_handle(int socket)
{
	dxs_handle handle;

	assert_ok(dxs_handle_receive(socket, DXS_INFINITE, &handle));
	return (HANDLE)(uintptr_t)handle;
}

static void expect_backend(IUnknown *texture)
{
	dxs_resource_info info = {};

	info.struct_size = sizeof(info);
	assert_ok(dxs_resource_get_info(dxs_dxvk_get_resource(texture), &info));
	ck_assert_uint_eq(info.backend, test_backend());
}

/* The first frame is there before the other side opens the texture, and must survive that. */
static void send_by_mutex(Port &port, int socket, Size size)
{
	const Texture texture = port.create(size, NT_MUTEX);
	HANDLE handle = share(texture, L"frames");

	expect_backend(texture);
	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		acquire(texture, 0);
		if (frame)
			port.expect(texture, 100 + frame - 1);
		port.draw(texture, frame);
		release(texture, 1);
		if (!frame)
			tell(socket, 0);
	}
	hear(socket);
	ck_assert(CloseHandle(handle));
}

static void receive_by_mutex(Port &port, int socket)
{
	hear(socket);
	const Texture texture = port.open(L"frames");

	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		acquire(texture, 1);
		port.expect(texture, frame);
		port.draw(texture, 100 + frame);
		release(texture, 0);
	}
	tell(socket, 0);
}

/* All the frames are queued at once, so only the fence keeps them apart. */
static void send_by_fence(Port &port, int socket, Size size)
{
	const Texture texture = port.create(size, NT_PLAIN);
	const Ref<ID3D11Fence> fence = port.create_fence();
	HANDLE handle;

	assert_ok(fence->CreateSharedHandle(nullptr, GENERIC_ALL, nullptr, &handle));
	send_handle(socket, handle);
	send_handle(socket, share(texture, nullptr));
	hear(socket);
	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		assert_ok(port.context->Wait(fence, 2 * frame));
		port.draw(texture, frame);
		assert_ok(port.context->Signal(fence, 2 * frame + 1));
		port.context->Flush();
	}
	assert_ok(fence->SetEventOnCompletion(2 * FRAMES, nullptr));
}

static void receive_by_fence(Port &port, int socket)
{
	Texture texture, copies[FRAMES], samples[FRAMES];
	Ref<ID3D11Fence> fence;
	pollfd event = { eventfd(0, EFD_CLOEXEC), POLLIN, 0 };

	assert_ok(port.device->OpenSharedFence(receive_handle(socket), WANT(fence)));
	assert_ok(port.device->OpenSharedResource1(receive_handle(socket), WANT(texture)));
	assert_ok(fence->SetEventOnCompletion(2 * FRAMES, (HANDLE)(intptr_t)event.fd));
	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		assert_ok(port.context->Wait(fence, 2 * frame + 1));
		copies[frame] = port.staging_for(texture);
		port.context->CopyResource(copies[frame], texture);
		samples[frame] = port.sample(texture);
		assert_ok(port.context->Signal(fence, 2 * frame + 2));
	}
	ck_assert_uint_eq(fence->GetCompletedValue(), 0);
	ck_assert_int_eq(poll(&event, 1, 0), 0);

	tell(socket, 0);
	ck_assert_int_eq(poll(&event, 1, -1), 1);
	ck_assert_uint_eq(fence->GetCompletedValue(), 2 * FRAMES);
	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		port.expect_copied(copies[frame], frame);
		port.expect_copied(samples[frame], frame, "sampled");
	}
	close(event.fd);
}

/* Has draw() hand over each frame of the texture behind a legacy handle. */
template <typename Draw> static void send_by_flush(int socket, HANDLE handle, Draw draw)
{
	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		draw(frame);
		tell(socket, (uintptr_t)handle);
		hear(socket);
	}
}

template <typename Reader, typename Open>
static void receive_by_flush(Reader &reader, int socket, Open open)
{
	const auto texture = open((HANDLE)(uintptr_t)hear(socket));

	for (uint32_t frame = 0; frame < FRAMES; frame++) {
		if (frame)
			hear(socket);
		reader.expect(texture, frame);
		tell(socket, 0);
	}
}

static void receive_d3d11(int socket, const void *)
{
	Port port;

	for (size_t i = 0; i < ARRAY_SIZE(SIZES); i++) {
		receive_by_mutex(port, socket);
		receive_by_fence(port, socket);
		receive_by_flush(port, socket,
				 [&](HANDLE handle) { return port.open_legacy(handle); });
	}
}

TEST(d3d11_by_mutex_fence_and_flush, NEEDS_NOTHING)
{
	const peer receiver = peer_start(receive_d3d11, nullptr);
	Port port;

	for (const Size size : SIZES) {
		send_by_mutex(port, receiver.socket, size);
		send_by_fence(port, receiver.socket, size);

		const Texture texture = port.create(size, D3D11_RESOURCE_MISC_SHARED);
		send_by_flush(receiver.socket, legacy_handle(texture), [&](uint32_t frame) {
			port.draw(texture, frame);
			port.context->Flush();
		});
	}
	peer_join(receiver);
}

static void run_d3d10(int socket, const void *)
{
	Port10 port;

	for (const Size size : SIZES) {
		receive_by_flush(port, socket, [&](HANDLE handle) { return port.open(handle); });

		const Ref<ID3D10Texture2D> texture = port.create(size, D3D10_RESOURCE_MISC_SHARED);
		send_by_flush(socket, legacy_handle(texture), [&](uint32_t frame) {
			port.draw(texture, frame);
			port.device->Flush();
		});
	}

	const Ref<ID3D10Texture2D> guarded =
		port.create(SMALL, D3D10_RESOURCE_MISC_SHARED_KEYEDMUTEX);
	dxs_resource *other = core_open_legacy(legacy_handle(guarded));
	acquire(guarded, 0);
	port.draw(guarded, 7);
	release(guarded, 1);
	assert_ok(dxs_mutex_acquire(other, 1, PATIENCE_MS));
	core_expect(other, 7);
}

TEST(d3d9_and_d3d10_in_both_directions, NEEDS_NOTHING)
{
	const peer other = peer_start(run_d3d10, nullptr);
	Port9 port;

	for (const Size size : SIZES) {
		HANDLE created = nullptr;
		const Ref<IDirect3DTexture9> texture = port.create(size, &created);

		expect_backend(texture);
		send_by_flush(other.socket, created, [&](uint32_t frame) {
			port.draw(surface_of(texture), frame);
			port.finish();
		});
		receive_by_flush(port, other.socket,
				 [&](HANDLE handle) { return port.create(size, &handle); });
	}
	peer_join(other);
}
