/* SPDX-License-Identifier: MIT */
/* Mistakes that other projects have shipped while sharing buffers, each with its public report. */
#include "tests/api/common.h"

#include <drm_fourcc.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/sysmacros.h>
#include <xf86drm.h>

/* chromiumembedded/cef issue 2933 */
TEST(timeout_and_abandonment_grant_nothing, NEEDS_NOTHING)
{
	actors_start(B);
	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "frame");
	act(B, OPEN_NAME, .name = "frame");
	act(B, ACQUIRE, 0);
	act(A, ACQUIRE, 0, .timeout_ms = MOMENT_MS, .gives = DXS_WAIT_TIMEOUT);
	act(A, RELEASE, 0, .gives = DXS_ERROR_INVALID_CALL);
	act(B, DESTROY);
	act(A, ACQUIRE, 0, .gives = DXS_WAIT_ABANDONED);
	act(A, RELEASE, 0, .gives = DXS_ERROR_INVALID_CALL);
}

#define TRADES 100

/* Frames of its own parity are this side's to draw, and the others its to check. */
static void trade_frames(struct dxs_resource *texture, uint32_t side)
{
	for (uint32_t frame = side; frame < TRADES; frame += 2) {
		assert_ok(dxs_mutex_acquire(texture, side, DXS_INFINITE));
		if (frame)
			test_expect(texture, frame - 1);
		test_fill(texture, frame);
		assert_ok(dxs_mutex_release(texture, !side));
	}
}

static void trade_as_second(int socket, const void *data)
{
	SCOPED(device) struct dxs_device *device = test_device(0);

	hear(socket);
	SCOPED(resource) struct dxs_resource *texture = test_open(device, data);
	trade_frames(texture, 1);
}

/* doitsujin/dxvk pull request 3601 */
TEST(alternating_keys_never_show_a_mixed_frame, NEEDS_NOTHING)
{
	const struct peer second = peer_start(trade_as_second, "frame");

	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "frame");
	tell(second.socket, 0);
	trade_frames(self.resource, 0);
	peer_join(second);
	act(A, EXPECT, TRADES - 1);
}

#define RELAYS 200

struct relay {
	struct dxs_device *device;
	struct dxs_resource *texture;
	atomic_bool over;
};

/* Nothing but the mutex tells this thread when to go on. */
static void *release_each(void *data)
{
	struct relay *relay = data;

	for (int i = 1; i <= RELAYS; i++) {
		while (dxs_mutex_get_state(relay->texture, NULL) != DXS_MUTEX_HELD)
			usleep(50);
		assert_ok(dxs_mutex_release(relay->texture, i));
	}
	return NULL;
}

static void *use_the_device(void *data)
{
	struct relay *relay = data;

	do {
		SCOPED(resource)
		struct dxs_resource *texture = test_texture(relay->device, NT_MUTEX);
		SCOPED(resource) struct dxs_resource *opened = test_open(relay->device, "frame");

		test_fill(texture, 1);
		assert_ok(dxs_device_flush(relay->device));
	} while (!relay->over);
	return NULL;
}

/* doitsujin/dxvk pull request 3718 */
TEST(one_thread_acquires_another_releases_and_a_third_uses_the_device, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(handle) dxs_handle handle = test_share(texture, "frame");
	SCOPED(resource) struct dxs_resource *other = open_handle(device, handle);
	struct relay relay = { .device = device, .texture = texture };
	pthread_t releaser, user;

	ck_assert_int_eq(pthread_create(&releaser, NULL, release_each, &relay), 0);
	ck_assert_int_eq(pthread_create(&user, NULL, use_the_device, &relay), 0);
	for (int i = 1; i <= RELAYS; i++) {
		assert_ok(dxs_mutex_acquire(texture, 0, 0));
		assert_ok(dxs_mutex_acquire(other, i, DXS_INFINITE));
		assert_ok(dxs_mutex_release(other, 0));
	}
	relay.over = true;
	ck_assert_int_eq(pthread_join(releaser, NULL), 0);
	ck_assert_int_eq(pthread_join(user, NULL), 0);
}

/* doitsujin/dxvk pull request 2804 */
TEST(the_two_kinds_of_handle_are_never_confused, NEEDS_NOTHING)
{
	enum kind {
		REFUSED,
		UNSHARED,
		LEGACY,
		NT
	};
	static const struct {
		uint32_t flags;
		enum kind kind;
	} mixes[] = {
		{ 0, UNSHARED },
		{ DXS_MISC_SHARED, LEGACY },
		{ DXS_MISC_SHARED_KEYEDMUTEX, LEGACY },
		{ DXS_MISC_SHARED | DXS_MISC_SHARED_KEYEDMUTEX, REFUSED },
		{ DXS_MISC_SHARED_NTHANDLE, REFUSED },
		{ NT_PLAIN, NT },
		{ NT_MUTEX, NT },
		{ NT_MUTEX | DXS_MISC_SHARED, REFUSED },
	};
	const dxs_result no = DXS_E_INVALIDARG;

	for (size_t i = 0; i < ARRAY_SIZE(mixes); i++) {
		const enum kind kind = mixes[i].kind;

		act(A, CREATE, mixes[i].flags, .gives = kind == REFUSED ? no : DXS_OK);
		if (kind == REFUSED)
			continue;
		act(A, GET_LEGACY, .gives = kind == NT ? no : DXS_OK);
		act(A, SHARE, .gives = kind == NT ? DXS_OK : no);
		ck_assert_int_eq(self.handle == 0, kind == UNSHARED);
		act(A, OPEN, .gives = kind == NT ? DXS_OK : no);
		act(A, OPEN_LEGACY, .gives = kind == LEGACY ? DXS_OK : no);
	}
}

/* doitsujin/dxvk issue 2409 */
TEST(a_second_device_waits_before_and_after_the_signal, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(device) struct dxs_device *second = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(handle) dxs_handle handle = share_fence(fence, NULL);
	SCOPED(fence) struct dxs_fence *opened = NULL;
	struct waiter early;

	assert_ok(dxs_fence_open(second, handle, &opened));
	start_fence_wait(&early, opened, 1);
	assert_ok(dxs_fence_signal(fence, 1));
	assert_ok(finish_wait(&early));
	assert_ok(dxs_fence_wait(opened, 1, 0));
}

static void consume_a_frame(struct dxs_resource *texture, int frame)
{
	SCOPED(planes) struct dxs_planes planes = SIZED(dxs_planes);
	SCOPED(fd) int sync_file = -1;

	assert_result(dxs_mutex_acquire_fenced(texture, frame + 1, 0, &sync_file),
		      DXS_WAIT_TIMEOUT);
	assert_ok(dxs_mutex_acquire_fenced(texture, frame, 0, &sync_file));
	assert_result(dxs_resource_export(texture, WRITE, &planes), DXS_E_ACCESSDENIED);
	assert_ok(dxs_resource_export(texture, READ, &planes));
	assert_result(dxs_mutex_release_fenced(texture, frame + 1, planes.fd[0]), DXS_E_INVALIDARG);
	assert_ok(dxs_mutex_release(texture, frame + 1));
}

/* What a consumer does now and then, failing at each step once before it gets it right. */
static void reopen(struct dxs_device *device, struct dxs_resource **texture)
{
	SCOPED(planes) struct dxs_planes planes = planes_of(*texture);
	struct dxs_resource *refused;

	planes.stride[0] = 1;
	assert_result(dxs_resource_import(device, &SIZED(dxs_resource_desc, .misc_flags = NT_MUTEX),
					  &planes, &refused),
		      DXS_E_INVALIDARG);
	assert_result(probe_name(device, "missing"), DXS_E_INVALIDARG);
	assert_result(dxs_resource_open_by_name(device, "frame", READ, DXS_INTERFACE_BUFFER, NULL,
						&refused),
		      DXS_E_NOINTERFACE);
	drop_resource(texture);
	assert_ok(dxs_resource_open_by_name(device, "frame", READ, ANY, NULL, texture));
	test_expect(*texture, 1);
}

/* toyota-connected/ivi-homescreen pull request 370 */
TEST(ten_thousand_frames_leak_no_descriptor, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
	SCOPED(handle) dxs_handle handle = test_share(texture, "frame");

	test_fill(texture, 1);
	const int descriptors = count_descriptors();
	SCOPED(resource) struct dxs_resource *consumer = test_open(device, "frame");
	for (int frame = 0; frame < 10000; frame++) {
		if (frame % 500 == 0)
			reopen(device, &consumer);
		consume_a_frame(consumer, frame);
	}
	drop_resource(&consumer);
	expect_descriptors(descriptors);
}

static bool gem_handle_works(int node, uint32_t handle)
{
	SCOPED(fd) int dmabuf = -1;

	return drmPrimeHandleToFD(node, handle, DRM_CLOEXEC, &dmabuf) == 0;
}

/* swaywm/wlroots pull request 3153 */
TEST(closing_one_opening_leaves_the_others_and_the_callers_gem_handle, NEEDS_DMABUF | NEEDS_VGEM)
{
	SCOPED(fd) int node = open_node(vgem_node());
	SCOPED(device) struct dxs_device *device = NULL;
	uint32_t handles[DXS_MAX_PLANES];

	assert_ok(dxs_device_create_from_fd(node, NULL, &device));
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);
	SCOPED(handle) dxs_handle handle = test_share(texture, "frame");
	SCOPED(resource) struct dxs_resource *first = test_open(device, "frame");
	SCOPED(resource) struct dxs_resource *second = test_open(device, "frame");

	assert_ok(dxs_resource_export_gem(first, READ, node, handles));
	test_fill(first, 1);
	map_of(first, 0, READ);
	drop_resource(&first);
	test_expect(second, 1);
	drop_resource(&second);
	drop_resource(&texture);
	drop_handle(&handle);
	drop_device(&device);
	ck_assert(gem_handle_works(node, handles[0]));
}

static struct dxs_planes make_nv12(struct dxs_device *device, bool one_buffer)
{
	const int luma = make_memory(device, 8192);

	return SIZED(dxs_planes, .width = 64, .height = 64, .fourcc = DRM_FORMAT_NV12,
		     .modifier = DRM_FORMAT_MOD_LINEAR, .count = 2,
		     .fd = { luma, one_buffer ? dup(luma) : make_memory(device, 4096) },
		     .offset = { 0, one_buffer ? 4096 : 0 }, .stride = { 64, 64 });
}

static const bool in_one_buffer[] = { true, false };

/* AsahiLinux/muvm pull request 231 */
TEST_EACH(nv12_is_shared_in_one_buffer_or_two, NEEDS_NOTHING, in_one_buffer)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(planes) struct dxs_planes planes = make_nv12(device, in_one_buffer[_i]);
	SCOPED(resource) struct dxs_resource *video = import_planes(device, &planes);
	SCOPED(resource) struct dxs_resource *twin = open_twin(device, video, READ);
	SCOPED(planes) struct dxs_planes seen = planes_of(twin);

	ck_assert_uint_eq(seen.count, 2);
	for (int i = 0; i < 2; i++) {
		ck_assert_uint_eq(stat_of(seen.fd[i]).st_ino, stat_of(planes.fd[i]).st_ino);
		ck_assert_uint_eq(seen.offset[i], planes.offset[i]);
	}
	test_fill(video, 1);
	test_expect(twin, 1);
}

TEST_EACH(nv12_has_a_gem_handle_for_each_buffer, NEEDS_DMABUF | NEEDS_VGEM, in_one_buffer)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(planes) struct dxs_planes planes = make_nv12(device, in_one_buffer[_i]);
	SCOPED(resource) struct dxs_resource *video = import_planes(device, &planes);
	SCOPED(fd) int node = open_node(vgem_node());
	uint32_t handles[DXS_MAX_PLANES];

	assert_ok(dxs_resource_export_gem(video, READ, node, handles));
	const uint32_t luma = handles[0], chroma = handles[1];
	ck_assert_int_eq(luma == chroma, in_one_buffer[_i]);
	ck_assert(gem_handle_works(node, luma) && gem_handle_works(node, chroma));

	/* Closing a handle twice would fail, and leave its mark here. */
	errno = 0;
	dxs_gem_handles_close(node, handles);
	const int error = errno;
	ck_assert_int_eq(error, 0);
	ck_assert(!gem_handle_works(node, luma) && !gem_handle_works(node, chroma));
}

/* xbmc/xbmc pull request 27895, and MrOz59/Apollo-Linux issue 23 */
TEST(strides_are_aligned_and_odd_heights_are_padded, NEEDS_DIRECT_MAP)
{
	static const uint32_t sizes[][3] = {
		{ DXS_FORMAT_B8G8R8A8_UNORM, 1, 1 }, { DXS_FORMAT_B8G8R8A8_UNORM, 1025, 17 },
		{ DXS_FORMAT_R8_UNORM, 4097, 7 },    { DXS_FORMAT_R16G16B16A16_FLOAT, 513, 33 },
		{ DXS_FORMAT_NV12, 4098, 6 },
	};
	SCOPED(device) struct dxs_device *device = test_device(0);

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		SCOPED(resource)
		struct dxs_resource *texture =
			texture_with(device, sizes[i][0], sizes[i][1], sizes[i][2]);
		SCOPED(resource) struct dxs_resource *twin = open_twin(device, texture, READ);
		SCOPED(planes) struct dxs_planes made = planes_of(texture);
		SCOPED(planes) struct dxs_planes seen = planes_of(twin);
		const uint32_t last = seen.count - 1;
		const uint32_t padded_rows = (layout_of(twin, 0).planes[last].rows + 15) / 16 * 16;

		ck_assert_uint_eq(made.stride[0] % 256, 0);
		ck_assert_uint_eq(made.stride[last] % 256, 0);
		ck_assert_mem_eq(seen.stride, made.stride, sizeof(made.stride));
		ck_assert_uint_ge(stat_of(seen.fd[last]).st_size,
				  seen.offset[last] + padded_rows * seen.stride[last]);
	}
}

/* MrOz59/Apollo-Linux issue 23 */
TEST(an_import_one_row_short_is_refused, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(planes) struct dxs_planes planes = make_nv12(device, false);
	const off_t size = stat_of(planes.fd[1]).st_size;
	struct dxs_resource *refused;

	planes.offset[1] = size - 32 * 64;
	dxs_resource_destroy(import_planes(device, &planes));
	planes.offset[1] += 64;
	assert_invalid(dxs_resource_import(device, &SIZED(dxs_resource_desc), &planes, &refused),
		       "too small");
}

/* nowrep/obs-vkcapture issue 22, and obsproject/obs-studio issue 12498 */
TEST(planes_modifier_and_source_device_reach_the_opener, NEEDS_DMABUF)
{
	static const uint64_t modifiers[] = { DRM_FORMAT_MOD_LINEAR, DRM_FORMAT_MOD_INVALID,
					      I915_FORMAT_MOD_Y_TILED_CCS };

	actors_start(B);
	SCOPED(device) struct dxs_device *device = test_device(0);

	for (size_t i = 0; i < ARRAY_SIZE(modifiers); i++) {
		SCOPED(planes) struct dxs_planes planes = make_nv12(device, true);
		struct dxs_planes given = planes;

		given.fourcc = DRM_FORMAT_XRGB8888;
		given.width = 16;
		given.modifier = modifiers[i];
		given.count = modifiers[i] == I915_FORMAT_MOD_Y_TILED_CCS ? 2 : 1;
		given.stride[1] = 128;
		given.drm_device = makedev(226, 140 + i);
		SCOPED(resource) struct dxs_resource *texture = import_planes(device, &given);

		/* There and back, so that what opens has been through another process. */
		self.handle = test_share(texture, NULL);
		act(B, TAKE_HANDLE);
		act(A, CLOSE);
		act(B, GIVE_HANDLE);
		act(A, OPEN);

		SCOPED(planes) struct dxs_planes seen = planes_of(self.resource);
		ck_assert_uint_eq(seen.count, given.count);
		ck_assert_uint_eq(seen.modifier, given.modifier);
		ck_assert_uint_eq(seen.drm_device, given.drm_device);
		ck_assert_mem_eq(seen.offset, given.offset, given.count * sizeof(uint32_t));
		ck_assert_mem_eq(seen.stride, given.stride, given.count * sizeof(uint32_t));
		ck_assert_uint_eq(resource_info(self.resource).modifier, given.modifier);
		ck_assert_uint_eq(resource_info(self.resource).drm_device, given.drm_device);
		ck_assert_uint_eq(resource_info(self.resource).is_linear,
				  given.modifier == DRM_FORMAT_MOD_LINEAR);
		/* With that GPU absent, only a layout known to be linear can be read. */
		act(A, MAP,
		    .gives = given.modifier == DRM_FORMAT_MOD_LINEAR ? DXS_OK
								     : DXS_ERROR_UNSUPPORTED);
	}
}

/* obsproject/obs-studio issue 2727. Actors pass a legacy handle as a uint32_t. */
TEST(every_handle_survives_32_bits, NEEDS_NOTHING)
{
	_Static_assert(sizeof(dxs_handle) == sizeof(uint32_t), "programs keep handles in 32 bits");

	actors_start(B);
	act(A, CREATE, DXS_MISC_SHARED);
	act(A, FILL, 1);
	act(A, GET_LEGACY);
	act(B, TAKE_HANDLE);
	act(B, OPEN_LEGACY);
	act(B, EXPECT, 1);

	act(A, CREATE, NT_MUTEX);
	act(A, SHARE);
	/* Windows programs may also sign-extend it to a pointer, and cut that down again. */
	const int64_t widened = (int32_t)self.handle;
	ck_assert_int_gt(widened, 0);
	assert_result(dxs_resource_open(self.device, (uint32_t)widened, ANY, NULL), DXS_FALSE);
}
