/* SPDX-License-Identifier: MIT */
/* A frame that a DXVK port shares, beside one that it only draws, and one that it reads back. */
#include "tests/dxvk/port.h"

extern "C" {
#include "tests/bench/compare.h"
}

constexpr Size FULL_HD = { 1920, 1080 };

struct Scene {
	Port port;
	Texture shared = port.create(FULL_HD, NT_MUTEX), unshared = port.create(FULL_HD, 0);
	Texture staging = port.staging_for(unshared);
	Ref<IDXGIKeyedMutex> mutex = as<IDXGIKeyedMutex>(shared);
	dxs_resource *copy = core_texture(core_device(), FULL_HD, NT_MUTEX);
	Ref<ID3D11Fence> fence;
	uint32_t frame = 0;
};

static void consume(int socket, const void *name)
{
	hear(socket);
	dxs_resource *texture = test_open(core_device(), (const char *)name);

	while (dxs_mutex_acquire(texture, 1, DXS_INFINITE) == DXS_OK)
		must(dxs_mutex_release(texture, 0) == DXS_OK);
}

/* Both routes to another process end when that has had the finished frame, and given it back. */
static void share_frame(Scene &scene)
{
	scene.port.draw(scene.shared, ++scene.frame);
	must(scene.mutex->ReleaseSync(1) == S_OK);
	must(scene.mutex->AcquireSync(0, INFINITE) == S_OK);
}

static void read_frame_back(Scene &scene)
{
	D3D11_MAPPED_SUBRESOURCE mapped;

	scene.port.draw(scene.unshared, ++scene.frame);
	scene.port.context->CopyResource(scene.staging, scene.unshared);
	must(scene.port.context->Map(scene.staging, 0, D3D11_MAP_READ, 0, &mapped) == S_OK);
	const dxs_subresource_data data = { mapped.pData, mapped.RowPitch, 0 };
	must(dxs_resource_update(scene.copy, 0, nullptr, &data) == DXS_OK);
	scene.port.context->Unmap(scene.staging, 0);
	must(dxs_mutex_release(scene.copy, 1) == DXS_OK);
	must(dxs_mutex_acquire(scene.copy, 0, DXS_INFINITE) == DXS_OK);
}

/* This sleeps on DXVK's own fence. Polling a query would take a CPU away from lavapipe. */
static void only_draw_frame(Scene &scene)
{
	scene.port.draw(scene.unshared, ++scene.frame);
	must(scene.port.context->Signal(scene.fence, scene.frame) == S_OK);
	must(scene.fence->SetEventOnCompletion(scene.frame, nullptr) == S_OK);
}

template <void (*produce)(Scene &)> static void run(const void *data, samples *samples)
{
	for (int i = 0; i < scaled(20); i++) {
		const uint64_t start = now_ns();

		produce(*(Scene *)data);
		samples_add(samples, (double)(now_ns() - start));
	}
}

TEST(dxvk, NEEDS_NOTHING)
{
	const peer consumers[] = { peer_start(consume, "shared"), peer_start(consume, "copy") };
	Scene scene;
	const contender contenders[] = {
		{ "shared, keyed mutex", run<share_frame>, &scene, 0 },
		{ "unshared, waited for", run<only_draw_frame>, &scene, 1.1 },
		{ "staging read-back and upload", run<read_frame_back>, &scene, 0 },
	};

	assert_ok(scene.port.device->CreateFence(0, (D3D11_FENCE_FLAG)0, WANT(scene.fence)));
	share(scene.shared, L"shared");
	test_share(scene.copy, "copy");
	acquire(scene.shared, 0);
	assert_ok(dxs_mutex_acquire(scene.copy, 0, 0));
	for (const peer consumer : consumers)
		tell(consumer.socket, 0);
	COMPARE("A 1920x1080 frame that DXVK draws with a pixel shader", 15, contenders);
	for (const peer consumer : consumers)
		peer_kill(consumer);
}
