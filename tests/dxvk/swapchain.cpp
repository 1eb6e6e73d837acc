/* SPDX-License-Identifier: MIT */
/* Both ends of a swap chain. This also runs in the VM. */
#include "tests/dxvk/port.h"

#include <set>

static dxs_result acquire(Port &port, dxs_swapchain *chain, uint32_t width, uint32_t height,
			  uint32_t format, uint32_t bind_flags, const dxs_frame **frame,
			  void **texture)
{
	const dxs_frame_desc desc = { sizeof(desc), width, height, format, bind_flags, 0, 0, 0,
				      nullptr };

	return dxs_dxvk_swapchain_acquire(port.device, chain, &desc, frame, texture);
}

static ID3D11Texture2D *present(Port &port, dxs_swapchain *chain, Size size, uint32_t number)
{
	const dxs_frame *frame;
	Texture texture;

	assert_ok(acquire(port, chain, size.width, size.height, DXGI_FORMAT_R8G8B8A8_UNORM,
			  D3D11_BIND_RENDER_TARGET, &frame, texture.out_void()));
	port.draw(texture, number);
	assert_ok(dxs_dxvk_swapchain_present(chain, frame, nullptr));
	return texture;
}

constexpr uint32_t FRAMES = 12;

static Size size_of_frame(uint32_t number)
{
	return SIZES[number > FRAMES / 2];
}

/* It keeps the first frame while the others come and go, and beyond the producer's end. */
static void read_frames(int socket, const void *)
{
	Port port;
	const dxs_frame *first = nullptr, *frame;
	dxs_reader *reader;
	Texture kept;

	hear(socket);
	assert_ok(dxs_dxvk_reader_open(port.device, "game", nullptr, &reader));
	for (uint32_t number = 1; number <= FRAMES; number++) {
		Ref<ID3D11RenderTargetView> view;
		Texture texture;

		assert_ok(dxs_dxvk_reader_acquire(port.device, reader, DXS_ACQUIRE_FENCED,
						  DXS_INFINITE, &frame, texture.out_void()));
		ck_assert_uint_eq(frame->number, number);
		ck_assert_uint_eq(frame->width, size_of_frame(number).width);
		port.expect(texture, number);
		assert_result(port.device->CreateRenderTargetView(texture, nullptr, view.out()),
			      E_ACCESSDENIED);
		if (first) {
			assert_ok(dxs_dxvk_frame_release(frame));
		} else {
			first = frame;
			kept = std::move(texture);
		}
		tell(socket, number);
	}

	Texture none;
	assert_result(dxs_dxvk_reader_acquire(port.device, reader, 0, DXS_INFINITE, &frame,
					      none.out_void()),
		      DXS_WAIT_ABANDONED);
	ck_assert_ptr_null(none);
	dxs_reader_destroy(reader);
	port.expect(kept, 1);
	assert_ok(dxs_dxvk_frame_release(first));
}

static void check_failures(Port &port, dxs_swapchain *chain)
{
	dxs_present_info info = {};
	const dxs_frame *frame, *seen;
	dxs_reader *reader;
	Texture texture;

	assert_result(
		acquire(port, chain, 8, 8, DXGI_FORMAT_D32_FLOAT, 0, &frame, texture.out_void()),
		DXGI_ERROR_UNSUPPORTED);
	assert_result(dxs_dxvk_swapchain_present(chain, nullptr, nullptr), E_INVALIDARG);
	for (const bool give_back : { true, false }) {
		texture.reset();
		assert_ok(acquire(port, chain, 800, 8, DXGI_FORMAT_R8G8B8A8_UNORM,
				  D3D11_BIND_RENDER_TARGET, &frame, texture.out_void()));
		if (give_back)
			assert_ok(dxs_dxvk_frame_release(frame));
	}
	ck_assert_ptr_null(legacy_handle(texture));

	/* The frame can be drawn again after a failed present, and read after one that keeps it. */
	info.struct_size = sizeof(info);
	info.flags = 0x4000;
	assert_result(dxs_dxvk_swapchain_present(chain, frame, &info), E_INVALIDARG);
	port.clear_to_red(texture);
	info.flags = DXS_PRESENT_KEEP;
	assert_ok(dxs_dxvk_swapchain_present(chain, frame, &info));
	assert_ok(dxs_reader_open(core_device(), "other", nullptr, &reader));
	assert_ok(dxs_reader_acquire(reader, PATIENCE_MS, &seen, nullptr));
	core_expect_color(seen->resource, RED);
	assert_error(dxs_dxvk_frame_release(seen), E_INVALIDARG, "not acquired for a DXVK device");
	port.sample(texture);
	assert_ok(dxs_dxvk_frame_release(frame));
}

static void check_cpu_producer(Port &port)
{
	dxs_frame_desc desc = {};
	const dxs_frame *frame;
	dxs_swapchain *chain;
	dxs_reader *reader;
	Texture texture;

	desc.struct_size = sizeof(desc);
	desc.width = SIZES[1].width;
	desc.height = SIZES[1].height;
	desc.format = DXS_FORMAT_B8G8R8A8_UNORM;
	assert_ok(dxs_swapchain_create(core_device(), nullptr, "cpu", &chain));
	assert_ok(dxs_dxvk_reader_open(port.device, "cpu", nullptr, &reader));
	assert_result(
		dxs_dxvk_reader_acquire(port.device, reader, 0, 0, &frame, texture.out_void()),
		DXS_WAIT_TIMEOUT);
	assert_ok(dxs_swapchain_acquire(chain, &desc, &frame, nullptr));
	core_draw(frame->resource, 5);
	assert_ok(dxs_swapchain_present(chain, frame, nullptr, -1));
	assert_ok(dxs_dxvk_reader_acquire(port.device, reader, 0, PATIENCE_MS, &frame,
					  texture.out_void()));
	port.expect(texture, 5);
	assert_ok(dxs_dxvk_frame_release(frame));
	dxs_reader_destroy(reader);
	dxs_swapchain_destroy(chain);
}

TEST(both_ends, NEEDS_NOTHING)
{
	const peer reader = peer_start(read_frames, nullptr);
	std::set<ID3D11Texture2D *> textures;
	Port port;
	dxs_swapchain *chain;

	assert_ok(dxs_swapchain_create(dxs_dxvk_get_device(port.device), nullptr, "game", &chain));
	for (uint32_t number = 1; number <= FRAMES; number++) {
		ID3D11Texture2D *texture = present(port, chain, size_of_frame(number), number);

		if (number > FRAMES / 2)
			textures.insert(texture);
		if (number == 1)
			tell(reader.socket, 0);
		hear(reader.socket);
	}
	ck_assert_uint_le(textures.size(), 3);
	dxs_swapchain_destroy(chain);
	peer_join(reader);

	assert_ok(dxs_swapchain_create(dxs_dxvk_get_device(port.device), nullptr, "other", &chain));
	check_failures(port, chain);
	dxs_swapchain_destroy(chain);
	check_cpu_producer(port);
}
