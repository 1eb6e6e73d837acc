/* SPDX-License-Identifier: MIT */
/*
 * A Direct3D 11 game that presents to a named swap chain, 30 times a second, until it is ended.
 * Watch it with "dxshare view NAME".
 *
 * usage: swapchain NAME [WIDTHxHEIGHT]
 */
#include "card.h"

#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t ended;

static void end(int)
{
	ended = 1;
}

int main(int argc, char **argv)
{
	UINT width = 640, height = 360;
	dxs_swapchain *chain;
	char rest;

	if (argc < 2 || argc > 3 ||
	    (argc == 3 && sscanf(argv[2], "%ux%u%c", &width, &height, &rest) != 2)) {
		fprintf(stderr, "usage: %s NAME [WIDTHxHEIGHT]\n", argv[0]);
		return 2;
	}
	signal(SIGINT, end);
	signal(SIGTERM, end);
	dxs_set_log_handler([](void *, dxs_fault, dxs_result,
			       const char *text) { fprintf(stderr, "%s\n", text); },
			    nullptr);

	dxs_frame_desc desc = {};
	desc.struct_size = sizeof(desc);
	desc.width = width;
	desc.height = height;
	desc.format = DXGI_FORMAT_B8G8R8A8_UNORM;
	desc.bind_flags = D3D11_BIND_RENDER_TARGET;

	const Direct3D direct3d;
	CHECK(dxs_swapchain_create(dxs_dxvk_get_device(direct3d.device), nullptr, argv[1], &chain));
	for (UINT number = 1; !ended; number++) {
		const dxs_frame *frame;
		ID3D11Texture2D *texture;

		CHECK(dxs_dxvk_swapchain_acquire(direct3d.device, chain, &desc, &frame,
						 (void **)&texture));
		direct3d.draw_card(texture, number);
		texture->Release();
		CHECK(dxs_dxvk_swapchain_present(chain, frame, nullptr));
		if (number == 1) {
			puts("presenting");
			fflush(stdout);
		}
		usleep(1000000 / 30);
	}
	dxs_swapchain_destroy(chain);
	return 0;
}
