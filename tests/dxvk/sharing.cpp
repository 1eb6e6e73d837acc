/* SPDX-License-Identifier: MIT */
/* Direct3D's rules for handles and hand-overs, and peers that are not DXVK. */
#include "tests/dxvk/older.h"

#include <atomic>
#include <csignal>
#include <cstdio>
#include <dxshare/com.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

TEST(each_flag_gives_windows_handles, NEEDS_NOTHING)
{
	static const struct {
		UINT flags;
		bool valid, mutex, nt;
	} rows[] = {
		{ 0, true, false, false },
		{ DXS_MISC_SHARED, true, false, false },
		{ DXS_MISC_SHARED_KEYEDMUTEX, true, true, false },
		{ NT_PLAIN, true, false, true },
		{ NT_MUTEX, true, true, true },
		{ DXS_MISC_SHARED_NTHANDLE, false, false, false },
		{ DXS_MISC_SHARED | DXS_MISC_SHARED_KEYEDMUTEX, false, false, false },
		{ NT_PLAIN | DXS_MISC_SHARED_KEYEDMUTEX, false, false, false },
	};
	Port port;

	for (const auto &row : rows) {
		D3D11_TEXTURE2D_DESC desc = texture_desc(SMALL, row.flags);
		Ref<IDXGIKeyedMutex> mutex;
		Texture texture, opened;
		HANDLE handle;

		assert_result(port.device->CreateTexture2D(&desc, nullptr, texture.out()),
			      row.valid ? S_OK : E_INVALIDARG);
		if (!row.valid)
			continue;
		assert_result(port.device->CreateTexture2D(&desc, nullptr, nullptr), S_FALSE);
		assert_result(texture->QueryInterface(WANT(mutex)),
			      row.mutex ? S_OK : E_NOINTERFACE);
		ck_assert_int_eq(dxs_dxvk_get_resource(texture) != nullptr, row.flags != 0);
		if (!row.flags)
			continue;

		const Ref<IDXGIResource1> resource = as<IDXGIResource1>(texture);
		if (row.nt) {
			assert_result(resource->GetSharedHandle(&handle), E_INVALIDARG);
			handle = share(texture, nullptr);
			assert_result(port.device->OpenSharedResource(handle, WANT(opened)),
				      E_INVALIDARG);
			assert_ok(port.device->OpenSharedResource1(handle, WANT(opened)));
		} else {
			assert_result(
				resource->CreateSharedHandle(nullptr, READ_WRITE, nullptr, &handle),
				E_INVALIDARG);
			handle = legacy_handle(texture);
			assert_result(port.device->OpenSharedResource1(handle, WANT(opened)),
				      E_INVALIDARG);
			opened = port.open_legacy(handle);
		}
		ck_assert_ptr_ne(opened, texture);
		opened->GetDesc(&desc);
		ck_assert_uint_eq(desc.MiscFlags, row.flags);
		ck_assert_int_eq(CloseHandle(handle), row.nt);
	}
}

TEST(a_name_lasts_as_long_as_its_handles, NEEDS_NOTHING)
{
	Port port;
	const Texture texture = port.create(SMALL, NT_PLAIN);
	HANDLE handle = share(texture, L"name"), duplicate, self = GetCurrentProcess();
	Ref<ID3D11Buffer> buffer;
	Texture opened;

	assert_error(port.device->OpenSharedResource1(handle, WANT(buffer)), E_NOINTERFACE,
		     "interface");
	assert_result(port.device->OpenSharedResource1(handle, __uuidof(ID3D11Resource), nullptr),
		      S_FALSE);
	ck_assert(!DuplicateHandle(self, handle, (HANDLE)&port, &duplicate, 0, FALSE,
				   DUPLICATE_SAME_ACCESS));
	ck_assert_ptr_nonnull(strstr(dxs_last_error(), "only within this process"));
	ck_assert(DuplicateHandle(self, handle, self, &duplicate, 0, FALSE, DUPLICATE_SAME_ACCESS));
	ck_assert(CloseHandle(handle));
	ck_assert(!CloseHandle(handle));
	port.open(L"name");
	ck_assert(CloseHandle(duplicate));
	ck_assert_int_lt(port.device->OpenSharedResourceByName(L"name", READ_WRITE, WANT(opened)),
			 0);
	ck_assert_ptr_null(opened);
}

TEST(every_way_of_writing_is_handed_over, NEEDS_NOTHING)
{
	const std::vector<uint32_t> first = picture(SIZES[0], 1), second = picture(SIZES[0], 2);
	const D3D11_SUBRESOURCE_DATA data = { first.data(), SIZES[0].width * 4, 0 };
	D3D11_TEXTURE2D_DESC desc = texture_desc(SIZES[0], DXS_MISC_SHARED);
	Port port;
	Texture texture;

	assert_ok(port.device->CreateTexture2D(&desc, &data, texture.out()));
	dxs_resource *other = core_open_legacy(legacy_handle(texture));
	core_expect(other, 1);
	port.expect(texture, 1);

	port.context->UpdateSubresource(texture, 0, nullptr, second.data(), data.SysMemPitch, 0);
	port.context->Flush();
	core_expect(other, 2);

	port.clear_to_red(texture);
	port.context->Flush();
	core_expect_color(other, RED);

	const Texture source = port.create(SIZES[0], 0);
	port.draw(source, 3);
	port.context->CopyResource(texture, source);
	port.context->Flush1(D3D11_CONTEXT_TYPE_ALL, nullptr);
	core_expect(other, 3);

	port.clear_to_red(texture);
	port.finish();
	core_expect_color(other, RED);

	desc.MiscFlags = 0;
	desc.SampleDesc.Count = 4;
	const Texture multisampled = port.create(desc);
	port.draw(multisampled, 4);
	port.context->ResolveSubresource(texture, 0, multisampled, 0, desc.Format);
	port.context->Flush();
	core_expect(other, 4);

	const Ref<ID3D11Fence> fence = port.create_fence();
	port.clear_to_red(texture);
	assert_ok(port.context->Signal(fence, 1));
	assert_ok(dxs_fence_wait(dxs_dxvk_get_fence(fence), 1, PATIENCE_MS));
	core_expect_color(other, RED);

	const Texture guarded = port.create(SMALL, DXS_MISC_SHARED_KEYEDMUTEX);
	other = core_open_legacy(legacy_handle(guarded));
	acquire(guarded, 0);
	assert_result(as<IDXGIKeyedMutex>(guarded)->AcquireSync(0, 0), DXGI_ERROR_INVALID_CALL);
	port.clear_to_red(guarded);
	release(guarded, 1);
	assert_ok(dxs_mutex_acquire(other, 1, PATIENCE_MS));
	core_expect_color(other, RED);
}

TEST(the_other_creating_calls_share, NEEDS_NOTHING)
{
	const DXGI_SURFACE_DESC shape = { 800, 8, DXGI_FORMAT_R8G8B8A8_UNORM, { 1, 0 } };
	const D3D11_TEXTURE2D_DESC plain = texture_desc(SMALL, DXS_MISC_SHARED);
	D3D11_TEXTURE2D_DESC1 desc = {};
	std::vector<uint32_t> texels(SMALL.width * SMALL.height);
	Port port;
	Ref<IDXGISurface> surface;
	Ref<ID3D11Texture2D1> texture;

	assert_ok(as<IDXGIDevice>(port.device)
			  ->CreateSurface(&shape, 1, DXGI_USAGE_RENDER_TARGET_OUTPUT, nullptr,
					  surface.out()));
	port.draw(as<ID3D11Texture2D>(surface), 5);
	port.context->Flush();
	core_expect(core_open_legacy(legacy_handle(surface)), 5);

	memcpy(&desc, &plain, sizeof(plain));
	desc.CPUAccessFlags = D3D11_CPU_ACCESS_READ;
	assert_ok(port.device->CreateTexture2D1(&desc, nullptr, texture.out()));
	core_draw(core_open_legacy(legacy_handle(texture)), 6);
	assert_ok(port.context->Map(texture, 0, D3D11_MAP_READ, 0, nullptr));
	port.device->ReadFromSubresource(texels.data(), SMALL.width * 4, 0, texture, 0, nullptr);
	port.context->Unmap(texture, 0);
	expect_picture(texels.data(), SMALL.width * 4, SMALL, 6, "mapped by DXVK");
}

TEST(the_c_api_and_the_com_layer_are_peers, NEEDS_NOTHING)
{
	Port port;
	Ref<ID3D11Device5> com;
	Ref<ID3D11DeviceContext> com_context;

	for (const Size size : SIZES) {
		dxs_resource *source = core_texture(core_device(), size, NT_PLAIN);
		const dxs_handle handle = test_share(source, "core");

		core_draw(source, 1);
		port.expect(port.open(L"core"), 1);
		assert_ok(dxs_handle_close(handle));
	}

	const Texture ours = port.create(SIZES[0], NT_MUTEX);
	const D3D11_TEXTURE2D_DESC desc = texture_desc(SIZES[0], NT_MUTEX);
	const std::vector<uint32_t> texels = picture(SIZES[0], 3);
	Texture opened, theirs;

	if (test_backend() == DXS_BACKEND_MEMFD)
		unsetenv("DXSHARE_BACKEND"); /* as in core_device() */
	assert_ok(dxs_com_create_device(0, &__uuidof(ID3D11Device5), com.out_void()));
	com->GetImmediateContext(com_context.out());
	assert_ok(com->OpenSharedResource1(share(ours, nullptr), WANT(opened)));
	acquire(ours, 0);
	port.draw(ours, 2);
	release(ours, 1);
	acquire(opened, 1);
	core_expect(dxs_com_get_resource(opened), 2);

	assert_ok(com->CreateTexture2D(&desc, nullptr, theirs.out()));
	share(theirs, L"com");
	acquire(theirs, 0);
	com_context->UpdateSubresource(theirs, 0, nullptr, texels.data(), desc.Width * 4, 0);
	release(theirs, 1);
	const Texture received = port.open(L"com");
	acquire(received, 1);
	port.expect(received, 3);

	const Ref<ID3D11Fence> fence = port.create_fence();
	Ref<ID3D11Fence> com_fence;
	HANDLE handle;
	assert_ok(fence->CreateSharedHandle(nullptr, GENERIC_ALL, nullptr, &handle));
	assert_ok(com->OpenSharedFence(handle, WANT(com_fence)));
	assert_ok(port.context->Signal(fence, 1));
	assert_ok(com_fence->SetEventOnCompletion(1, nullptr));
	assert_ok(as<ID3D11DeviceContext4>(com_context)->Signal(com_fence, 2));
	assert_ok(fence->SetEventOnCompletion(2, nullptr));
}

TEST(a_frame_survives_a_trip_through_the_tool, NEEDS_NOTHING)
{
	Port port;
	const Texture sent = port.create(SIZES[1], NT_MUTEX);
	Texture received;

	share(sent, L"out");
	acquire(sent, 0);
	port.draw(sent, 8);
	release(sent, 1);

	if (test_backend() == DXS_BACKEND_MEMFD)
		unsetenv("DXSHARE_BACKEND"); /* as in core_device() */
	FILE *tool =
		popen("cd \"$DXSHARE_RUNTIME_DIR\" && \"$DXS_TEST_TOOL\" grab --key 1 out f.png && "
		      "echo $$ && exec \"$DXS_TEST_TOOL\" publish back f.png",
		      "r");
	int pid;
	ck_assert_int_eq(fscanf(tool, "%d", &pid), 1);
	while (port.device->OpenSharedResourceByName(L"back", READ_WRITE, WANT(received)) != S_OK) {
		ck_assert_int_eq(waitpid(pid, nullptr, WNOHANG), 0);
		usleep(10000);
	}
	acquire(received, 0);
	port.expect(received, 8);
	kill(pid, SIGTERM);
	pclose(tool);
}

TEST(d3d9_shares_surfaces_too, NEEDS_NOTHING)
{
	const UINT width = SIZES[1].width, height = SIZES[1].height;
	HANDLE handle = nullptr, plain_handle = nullptr;
	Port9 port;
	Ref<IDirect3DSurface9> target, opened, plain;
	Ref<IDirect3DTexture9> texture;

	assert_ok(port.device->CreateRenderTarget(width, height, D3DFMT_A8B8G8R8,
						  D3DMULTISAMPLE_NONE, 0, FALSE, target.out(),
						  &handle));
	port.draw(target, 1);
	port.finish();
	assert_ok(port.device->CreateRenderTargetEx(width, height, D3DFMT_A8B8G8R8,
						    D3DMULTISAMPLE_NONE, 0, FALSE, opened.out(),
						    &handle, 0));
	port.expect_copied(opened, 1);
	assert_error(port.device->CreateTexture(width, height, 1, D3DUSAGE_RENDERTARGET,
						D3DFMT_A8B8G8R8, D3DPOOL_DEFAULT, texture.out(),
						&handle),
		     E_INVALIDARG, "type");

	Port d3d11;
	d3d11.expect(d3d11.open_legacy(handle), 1);

	assert_ok(port.device->CreateOffscreenPlainSurface(
		width, height, D3DFMT_A8R8G8B8, D3DPOOL_DEFAULT, plain.out(), &plain_handle));
	assert_ok(port.device->ColorFill(plain, nullptr, 0x80402010));
	port.finish();
	core_expect_color(core_open_legacy(plain_handle), 0x80402010);
}

static void draw_until_killed(int socket, const void *)
{
	Port port;
	const Texture texture = port.create(SMALL, NT_MUTEX);

	share(texture, L"doomed");
	acquire(texture, 0);
	tell(socket, 0);
	for (uint32_t frame = 0;; frame++) {
		port.draw(texture, frame);
		port.finish();
	}
}

TEST(a_killed_port_abandons_its_mutex, NEEDS_NOTHING)
{
	const peer holder = peer_start(draw_until_killed, nullptr);
	Port port;

	hear(holder.socket);
	const Texture texture = port.open(L"doomed");
	peer_kill(holder);
	assert_result(as<IDXGIKeyedMutex>(texture)->AcquireSync(0, PATIENCE_MS), WAIT_ABANDONED);

	const Texture replacement = port.create(SMALL, NT_MUTEX);
	share(replacement, L"doomed");
	acquire(replacement, 0);
	port.draw(replacement, 1);
	port.expect(replacement, 1);
}

TEST(waits_end_in_the_order_of_the_queue, NEEDS_NOTHING)
{
	Port port;
	const Ref<ID3D11Fence> first = port.create_fence(), done = port.create_fence();
	Ref<ID3D11Fence> second = port.create_fence();
	const Texture texture = port.create(SMALL, DXS_MISC_SHARED);
	Texture unwanted = port.create(SMALL, DXS_MISC_SHARED);
	dxs_resource *other = core_open_legacy(legacy_handle(texture));
	pollfd event = { eventfd(0, EFD_CLOEXEC), POLLIN, 0 };

	assert_error(done->SetEventOnCompletion(1, (HANDLE)&port), E_INVALIDARG, "eventfd");
	assert_ok(port.context->Wait(first, 1));
	assert_ok(port.context->Wait(second, 1));
	port.clear_to_red(texture);
	assert_ok(port.context->Signal(done, 1));
	port.context->Flush();
	unwanted.reset();

	assert_ok(second->SetEventOnCompletion(1, (HANDLE)(intptr_t)event.fd));
	assert_ok(dxs_fence_signal(dxs_dxvk_get_fence(second), 1));
	ck_assert_int_eq(poll(&event, 1, PATIENCE_MS), 1);
	assert_result(dxs_fence_wait(dxs_dxvk_get_fence(done), 1, 100), DXS_WAIT_TIMEOUT);
	core_expect_color(other, 0);

	assert_ok(dxs_fence_signal(dxs_dxvk_get_fence(first), 1));
	assert_ok(done->SetEventOnCompletion(1, nullptr));
	core_expect_color(other, RED);

	/* Releasing a fence lets its waiters go. */
	assert_ok(port.context->Wait(second, 2));
	assert_ok(port.context->Signal(done, 2));
	second.reset();
	assert_ok(done->SetEventOnCompletion(2, nullptr));
}

static void use_a_device()
{
	Port port;
	const Texture guarded = port.create(SMALL, NT_MUTEX), plain = port.create(SMALL, NT_PLAIN);
	const Ref<ID3D11Fence> fence = port.create_fence();

	acquire(guarded, 0);
	port.draw(guarded, 0);
	release(guarded, 0);
	assert_ok(port.context->Wait(fence, 1));
	port.draw(plain, 0);
	assert_ok(port.context->Signal(fence, 2));
}

TEST(a_device_that_is_released_while_it_waits_leaves_nothing, NEEDS_NOTHING)
{
	use_a_device();
	const int descriptors = count_descriptors(), threads = count_threads();

	use_a_device();
	expect_descriptors(descriptors);
	/* A thread that has been joined stays listed for a moment. */
	while (count_threads() > threads)
		std::this_thread::yield();
}

/* DXVK wakes only one of the threads that wait for its command thread, so no opener may. */
TEST(textures_come_and_go_while_another_thread_flushes, NEEDS_NOTHING)
{
	Port port;
	const Texture texture = port.create(SMALL, DXS_MISC_SHARED);
	dxs_resource *other = core_open_legacy(legacy_handle(texture));
	std::thread openers[4];
	std::atomic<size_t> finished = 0;

	for (std::thread &opener : openers) {
		opener = std::thread([&] {
			for (int i = 0; i < 150; i++)
				port.open_legacy(legacy_handle(texture));
			finished++;
		});
	}
	for (uint32_t frame = 0; frame < 100 || finished < ARRAY_SIZE(openers); frame++) {
		port.draw(texture, frame);
		port.context->Flush();
		core_expect(other, frame);
	}
	for (std::thread &opener : openers)
		opener.join();
}
