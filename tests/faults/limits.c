/* SPDX-License-Identifier: MIT */
/* Each stated limit can be reached, and one step beyond it is refused before any work is done. */
#include "tests/faults/calls.h"

#include <stdlib.h>
#include <sys/resource.h>

static void limit(int resource, rlim_t value)
{
	ck_assert_int_eq(setrlimit(resource, &(struct rlimit){ value, value }), 0);
}

struct extent {
	uint32_t width, height, depth, array_size;
};

#define EDGE DXS_MAX_TEXTURE_SIZE
#define EDGE3D DXS_MAX_TEXTURE3D_SIZE
#define LAYERS DXS_MAX_ARRAY_SIZE

static const struct edge {
	uint32_t dimension;
	struct extent within, beyond;
	const char *words;
} edges[] = {
	{ DXS_DIMENSION_TEXTURE1D, { EDGE, 1, 1, 1 }, { EDGE + 1, 1, 1, 1 }, "range" },
	{ DXS_DIMENSION_TEXTURE2D, { EDGE, 1, 1, 1 }, { EDGE + 1, 1, 1, 1 }, "range" },
	{ DXS_DIMENSION_TEXTURE2D, { 1, EDGE, 1, 1 }, { 1, EDGE + 1, 1, 1 }, "range" },
	{ DXS_DIMENSION_TEXTURE2D, { 1, 1, 1, LAYERS }, { 1, 1, 1, LAYERS + 1 }, "range" },
	{ DXS_DIMENSION_TEXTURE2D, { 7680, 4320, 1, 1 }, { ~0U, ~0U, 1, 1 }, "range" },
	{ DXS_DIMENSION_TEXTURE3D, { 1, 1, EDGE3D, 1 }, { 1, 1, EDGE3D + 1, 1 }, "range" },
	{ DXS_DIMENSION_TEXTURE2D, { EDGE, EDGE, 1, 2 }, { EDGE, EDGE, 1, 3 }, "2 GiB" },
	{ DXS_DIMENSION_TEXTURE3D, { 512, 512, 512, 1 }, { EDGE3D, EDGE3D, EDGE3D, 1 }, "2 GiB" },
};

static dxs_result create(struct dxs_device *device, uint32_t dimension, const struct extent *extent,
			 struct dxs_resource **resource)
{
	struct dxs_resource_desc desc = test_desc(NT_MUTEX);

	desc.dimension = dimension;
	desc.width = extent->width;
	desc.height = extent->height;
	desc.depth = extent->depth;
	desc.array_size = extent->array_size;
	return dxs_resource_create(device, &desc, NULL, resource);
}

/* On memfds: a driver may have lower limits of its own. */
TEST_EACH(dimensions, NEEDS_NOTHING, edges)
{
	const struct dxs_device_options options = { sizeof(options), DXS_DEVICE_EXTENDED_SHARING,
						    DXS_BACKEND_MEMFD,
						    .runtime_dir = test_runtime_dir() };
	const struct edge *edge = &edges[_i];
	struct dxs_resource *resource;
	struct dxs_device *device;

	assert_ok(dxs_device_create(&options, &device));
	assert_ok(create(device, edge->dimension, &edge->within, &resource));
	test_share(resource, "frame");
	assert_ok(open_as(BLOCKING, device, "frame", PATIENCE_MS));

	/* Trying to allocate it would now fail for another reason. */
	limit(RLIMIT_FSIZE, 65536);
	assert_error(create(device, edge->dimension, &edge->beyond, &resource),
		     strcmp(edge->words, "range") == 0 ? DXS_E_INVALIDARG : DXS_E_OUTOFMEMORY,
		     edge->words);
}

static char *repeat(const char *text, size_t times)
{
	char *whole = calloc(times + 1, strlen(text));

	for (char *end = whole; times--;)
		end = stpcpy(end, text);
	return whole;
}

static const struct {
	const char *character;
	size_t units;
} alphabets[] = { { "a", 1 }, { "\xe2\x82\xac", 1 }, { "\xf0\x9f\x8e\xae", 2 } };

TEST_EACH(name_length, NEEDS_NOTHING, alphabets)
{
	const size_t most = DXS_MAX_NAME_UNITS / alphabets[_i].units;
	const size_t excesses[] = { most + 1, 1 << 20 };
	struct dxs_device *device = test_device(0);
	struct dxs_resource *resource = test_texture(device, NT_MUTEX);
	char *name = repeat(alphabets[_i].character, most);
	dxs_handle handle;

	assert_ok(try_publish(device, name, &handle));
	expect_served(name);
	free(name);

	/* Touching the table would now give E_OUTOFMEMORY. */
	limit(RLIMIT_NOFILE, 0);
	for (size_t i = 0; i < ARRAY_SIZE(excesses); i++) {
		name = repeat(alphabets[_i].character, excesses[i]);
		assert_error(dxs_resource_create_shared_handle(resource, NULL, DXS_ACCESS_READ,
							       name, &handle),
			     DXS_ERROR_INVALID_CALL, "260");
		assert_error(open_as(BLOCKING, device, name, PATIENCE_MS), DXS_E_INVALIDARG, "260");
		free(name);
	}
}

/* Far more at once than a holder leaves unread answers for. */
TEST(a_crowd_of_openers_is_served, NEEDS_NOTHING)
{
	const int crowd = 200;
	struct dxs_device *device = test_device(0);
	struct dxs_queue *queue;
	dxs_handle handle;

	assert_ok(try_publish(device, "frame", &handle));
	assert_ok(dxs_queue_create(&queue));
	for (int i = 0; i < crowd; i++)
		assert_ok(dxs_queue_open_resource(queue, device, "frame", DXS_ACCESS_READ,
						  DXS_INTERFACE_RESOURCE, NULL, NULL, NULL));
	for (int i = 0; i < crowd; i++) {
		const struct dxs_event event = test_next_event(queue);

		assert_ok(event.result);
		dxs_resource_destroy(event.resource);
	}
}
