/* SPDX-License-Identifier: MIT */
/* Ends that come out of order, writes that are not allowed, and waits. This also runs in the VM. */
#include "tests/dxvk/port.h"
#include "tests/dxvk/spy.h"

#include <dlfcn.h>
#include <string>
#include <thread>
#include <unistd.h>

static void hold_until_killed(int socket, const void *)
{
	dxs_resource *texture = core_texture(core_device(), SMALL, NT_MUTEX);

	test_share(texture, "doomed");
	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	core_draw(texture, 4);
	tell(socket, 0);
	pause();
}

static void check_killed_holder(Port &port, peer holder)
{
	hear(holder.socket);
	const Texture texture = port.open(L"doomed");
	const Ref<IDXGIKeyedMutex> mutex = as<IDXGIKeyedMutex>(texture);

	assert_result(mutex->AcquireSync(0, 0), WAIT_TIMEOUT);
	assert_result(mutex->AcquireSync(0, 20), WAIT_TIMEOUT);
	assert_result(mutex->ReleaseSync(0), DXGI_ERROR_INVALID_CALL);
	std::thread killer(peer_kill, holder);
	assert_result(mutex->AcquireSync(0, INFINITE), WAIT_ABANDONED);
	killer.join();
	assert_result(mutex->AcquireSync(0, 0), WAIT_ABANDONED);
}

static void check_command_list(Port &port, UINT misc_flags)
{
	Texture texture = port.create(SIZES[0], misc_flags);
	const Texture copy = port.create(SIZES[0], 0);
	Ref<ID3D11DeviceContext> deferred;
	Ref<ID3D11CommandList> list;
	HANDLE handle = share(texture, L"list");
	dxs_resource *other = test_open(core_device(), "list");

	ck_assert(CloseHandle(handle));
	assert_ok(port.device->CreateDeferredContext(0, deferred.out()));
	port.draw(texture, 9, deferred);
	deferred->CopyResource(copy, texture);
	assert_ok(deferred->FinishCommandList(FALSE, list.out()));
	deferred.reset();
	if (misc_flags == NT_MUTEX)
		acquire(texture, 0);
	texture.reset();
	if (misc_flags == NT_MUTEX)
		assert_result(dxs_mutex_acquire(other, 0, PATIENCE_MS), DXS_WAIT_ABANDONED);

	port.context->ExecuteCommandList(list, FALSE);
	port.context->Flush();
	if (misc_flags == NT_PLAIN)
		core_expect(other, 9);
	port.expect_copied(copy, 9);
	dxs_resource_destroy(other);
}

static void check_read_only(Port &port, UINT misc_flags)
{
	dxs_resource *source = core_texture(core_device(), SIZES[1], misc_flags);
	const dxs_handle handle = test_share(source, "read-only");
	const Texture texture = port.open(L"read-only", DXS_ACCESS_READ);
	const Texture other = port.create(SIZES[1], 0);
	const std::vector<uint32_t> texels = picture(SIZES[1], 77);
	Ref<ID3D11RenderTargetView> view;
	D3D11_TEXTURE2D_DESC desc;

	texture->GetDesc(&desc);
	ck_assert_uint_eq(desc.BindFlags, D3D11_BIND_SHADER_RESOURCE | D3D11_BIND_RENDER_TARGET);
	assert_error(port.device->CreateRenderTargetView(texture, nullptr, view.out()),
		     E_ACCESSDENIED, "read-only");
	port.draw(other, 66);
	for (uint32_t frame = 0; frame < 2; frame++) {
		if (misc_flags == NT_MUTEX)
			assert_ok(dxs_mutex_acquire(source, 0, PATIENCE_MS));
		core_draw(source, frame);
		if (misc_flags == NT_MUTEX) {
			assert_ok(dxs_mutex_release(source, 1));
			acquire(texture, 1);
		}
		port.context->UpdateSubresource(texture, 0, nullptr, texels.data(),
						SIZES[1].width * 4, 0);
		port.context->CopyResource(texture, other);
		port.expect(texture, frame);
		if (misc_flags == NT_MUTEX)
			release(texture, 0);
		else
			core_expect(source, frame);
	}
	assert_ok(dxs_handle_close(handle));
	dxs_resource_destroy(source);
}

/* On a memfd the wait is needed, which shows that the spy sees it. */
static void check_release_waits(Port &port, const spy *spy)
{
	const Texture texture = port.create(SMALL, NT_MUTEX);

	acquire(texture, 0);
	port.draw(texture, 1);
	const unsigned before = spy->waits_of_this_thread();
	release(texture, 1);
	const unsigned waits = spy->waits_of_this_thread() - before;
	if (test_backend() == DXS_BACKEND_MEMFD)
		ck_assert_uint_gt(waits, 0);
	else
		ck_assert_uint_eq(waits, 0);
}

static const spy *load_spy()
{
	const std::string program = program_invocation_name;
	const std::string path = program.substr(0, program.rfind('/')) + "/.libs/libvulkan.so";
	void *library = dlopen(path.c_str(), RTLD_NOW);

	ck_assert_msg(library, "%s", dlerror());
	return (const spy *)dlsym(library, "vulkan_spy");
}

TEST(one_device_outlives_everything, NEEDS_NOTHING)
{
	const peer holder = peer_start(hold_until_killed, nullptr);
	const spy *spy = load_spy();
	Port port;

	check_killed_holder(port, holder);
	for (const UINT misc_flags : { NT_MUTEX, NT_PLAIN }) {
		check_command_list(port, misc_flags);
		check_read_only(port, misc_flags);
	}
	check_release_waits(port, spy);
}
