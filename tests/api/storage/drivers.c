/* SPDX-License-Identifier: MIT */
/* The core on Mesa's hardware drivers, under tests/drivers/run. No GPU command is executed there.
 */
#include "tests/api/common.h"
#include "tests/drivers/rig.h"

#include <drm_fourcc.h>
#include <gbm.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>

#define RIG_TEST(name) TEST_FULL(name, NEEDS_NOTHING, needs_rig, 1)

static const char *on_amd(void)
{
	return rig_gpu_is("amd") ? NULL : "needs an AMD GPU in tests/drivers/run";
}

static const char *on_tiger_lake(void)
{
	return rig_gpu_is("intel-tigerlake") ? NULL : "needs Tiger Lake in tests/drivers/run";
}

static bool has_one_buffer_manager(void)
{
	return rig_gpu_is("amd") || rig_gpu_is("intel");
}

static struct dxs_device *automatic_device(void)
{
	unsetenv("DXSHARE_BACKEND");
	return device_with(SIZED(dxs_device_options, .timeout_ms = PATIENCE_MS));
}

static struct dxs_resource *linear_texture(struct dxs_device *device, uint32_t format,
					   uint32_t width, uint32_t height)
{
	struct dxs_resource *texture = resource_with(
		device, SIZED(dxs_resource_desc, .width = width, .height = height, .mip_levels = 1,
			      .format = format, .bind_flags = DXS_BIND_SHADER_RESOURCE,
			      .misc_flags = NT_MUTEX));

	ck_assert(resource_info(texture).is_linear);
	ck_assert_uint_eq(resource_info(texture).backend, DXS_BACKEND_GBM);
	return texture;
}

/* In a layout that the driver maps through a staging copy. */
static struct dxs_resource *tiled_texture(struct dxs_device *device, uint32_t misc_flags)
{
	const uint64_t modifier =
		rig_gpu_is("intel-arc") ? I915_FORMAT_MOD_4_TILED : DRM_FORMAT_MOD_INVALID;
	struct dxs_resource_desc desc = test_desc(misc_flags);
	struct dxs_resource *texture;

	desc.width = desc.height = 512;
	assert_ok(dxs_resource_create_with_modifiers(device, &desc, &modifier, 1, NULL, &texture));
	ck_assert(!resource_info(texture).is_linear);
	return texture;
}

static void update_one_texel(struct dxs_resource *texture)
{
	assert_ok(
		dxs_resource_update(texture, 0, &(struct dxs_box){ 1, 2, 0, 2, 3, 1 },
				    &(struct dxs_subresource_data){ "texel of 16 bytes", 16, 0 }));
}

/* From the dma-buf itself. */
static uint8_t byte_at(struct dxs_resource *texture, size_t x, size_t y)
{
	SCOPED(planes) struct dxs_planes planes = planes_of(texture);
	const size_t at = planes.offset[0] + y * planes.stride[0] + x;
	uint8_t *bytes = mmap(NULL, at + 1, PROT_READ, MAP_SHARED, planes.fd[0], 0);

	ck_assert_ptr_ne(bytes, MAP_FAILED);
	const uint8_t byte = bytes[at];
	munmap(bytes, at + 1);
	return byte;
}

RIG_TEST(one_texel_of_a_linear_4k_texture_costs_no_submission)
{
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource)
	struct dxs_resource *texture =
		linear_texture(device, DXS_FORMAT_B8G8R8A8_UNORM, 3840, 2160);
	const unsigned before = rig()->count_submissions();

	update_one_texel(texture);
	ck_assert_uint_eq(byte_at(texture, 4, 2), 't');
	ck_assert_uint_eq(rig()->count_submissions(), before);
}

RIG_TEST(a_flush_shows_an_open_mapping)
{
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource)
	struct dxs_resource *texture = linear_texture(device, DXS_FORMAT_B8G8R8A8_UNORM, 640, 480);

	*(uint8_t *)map_of(texture, 0, WRITE).data = 42;
	assert_ok(dxs_device_flush(device));
	ck_assert_uint_eq(byte_at(texture, 0, 0), 42);
}

RIG_TEST(formats_that_gbm_lacks_stay_on_the_gpu_and_can_be_written)
{
	static const uint32_t formats[] = { DXS_FORMAT_R32_FLOAT, DXS_FORMAT_R16G16B16A16_TYPELESS,
					    DXS_FORMAT_NV12, DXS_FORMAT_BC1_UNORM };
	SCOPED(device) struct dxs_device *device = test_device(DXS_DEVICE_EXTENDED_SHARING);

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		SCOPED(resource)
		struct dxs_resource *texture = linear_texture(device, formats[i], 64, 48);

		test_fill(texture, i);
		test_expect(texture, i);
	}
}

RIG_TEST(a_render_target_is_linear_unless_the_driver_cannot_draw_to_that)
{
	static const uint64_t linear = DRM_FORMAT_MOD_LINEAR;
	const struct dxs_resource_desc desc = test_desc(NT_MUTEX);
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource) struct dxs_resource *target = test_texture(device, NT_MUTEX);
	SCOPED(resource) struct dxs_resource *listed = NULL;

	ck_assert_int_eq(resource_info(target).is_linear, !rig_gpu_is("nvidia"));
	assert_ok(dxs_resource_create_with_modifiers(device, &desc, &linear, 1, NULL, &listed));
	ck_assert_uint_eq(resource_info(listed).modifier, DRM_FORMAT_MOD_LINEAR);
}

RIG_TEST(a_render_target_whose_format_drm_lacks_can_be_drawn_to_too)
{
	static const uint32_t formats[] = { DXS_FORMAT_R11G11B10_FLOAT, DXS_FORMAT_A8_UNORM,
					    DXS_FORMAT_R16_FLOAT,
					    DXS_FORMAT_R16G16B16A16_TYPELESS };
	SCOPED(device) struct dxs_device *device = automatic_device();

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		SCOPED(resource)
		struct dxs_resource *target = texture_with(device, formats[i], 100, 50);

		ck_assert_uint_eq(resource_info(target).backend, DXS_BACKEND_GBM);
		ck_assert_int_eq(resource_info(target).is_linear, !rig_gpu_is("nvidia"));
		ck_assert_uint_ge(map_of(target, 0, READ).row_pitch,
				  layout_of(target, 0).planes[0].row_bytes);
	}
}

TEST_FULL(a_format_that_drm_lacks_can_have_a_tiled_modifier, NEEDS_NOTHING, on_tiger_lake, 1)
{
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource) struct dxs_resource *texture = NULL;
	struct dxs_resource_desc desc = test_desc(NT_PLAIN);
	const uint64_t modifiers[] = { I915_FORMAT_MOD_Y_TILED_GEN12_RC_CCS,
				       I915_FORMAT_MOD_X_TILED };

	desc.format = DXS_FORMAT_R32_FLOAT;
	assert_ok(dxs_resource_create_with_modifiers(device, &desc, modifiers, 2, NULL, &texture));
	ck_assert_uint_eq(resource_info(texture).modifier, I915_FORMAT_MOD_X_TILED);
	test_fill(texture, 1);
}

TEST_FULL(a_typeless_texture_avoids_a_compression_plane, NEEDS_NOTHING, on_tiger_lake, 1)
{
	static const uint64_t modifiers[] = { I915_FORMAT_MOD_Y_TILED_GEN12_RC_CCS_CC,
					      I915_FORMAT_MOD_Y_TILED };
	static const struct {
		uint32_t format, listed, chosen;
	} rows[] = {
		{ DXS_FORMAT_R8G8B8A8_UNORM, 2, 0 },
		{ DXS_FORMAT_R8G8B8A8_TYPELESS, 2, 1 },
		{ DXS_FORMAT_R8G8B8A8_TYPELESS, 1, 0 },
	};
	SCOPED(device) struct dxs_device *device = automatic_device();

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		SCOPED(resource) struct dxs_resource *texture = NULL;
		struct dxs_resource_desc desc = test_desc(NT_PLAIN);

		desc.format = rows[i].format;
		assert_ok(dxs_resource_create_with_modifiers(device, &desc, modifiers,
							     rows[i].listed, NULL, &texture));
		ck_assert_uint_eq(resource_info(texture).modifier, modifiers[rows[i].chosen]);
	}
}

RIG_TEST(a_release_carries_the_fence_of_an_upload)
{
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource) struct dxs_resource *texture = tiled_texture(device, NT_MUTEX);
	SCOPED(fd) int sync_file = -1;

	assert_ok(dxs_mutex_acquire(texture, 0, 0));
	map_of(texture, 0, WRITE);
	rig()->set_slow(true);
	assert_ok(dxs_resource_unmap(texture, 0));
	/* On some GPUs the driver writes tiles with the CPU, or waits by itself. */
	const bool uploading = rig()->is_busy();
	ck_assert(uploading || !rig_gpu_is("amd"));
	assert_ok(dxs_mutex_release(texture, 1));
	assert_ok(dxs_mutex_acquire_fenced(texture, 1, 0, &sync_file));
	ck_assert_int_eq(sync_file >= 0, uploading);
	rig()->finish();
}

RIG_TEST(an_upload_that_no_release_will_follow_is_waited_for)
{
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource) struct dxs_resource *texture = tiled_texture(device, NT_PLAIN);

	rig()->set_slow(true);
	update_one_texel(texture);
	ck_assert(!rig()->is_busy());
}

TEST_FULL(a_staged_update_reads_nothing_back, NEEDS_NOTHING, on_amd, 1)
{
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource) struct dxs_resource *texture = tiled_texture(device, NT_PLAIN);

	update_one_texel(texture);
	const unsigned before = rig()->count_submissions();
	update_one_texel(texture);
	ck_assert_uint_eq(rig()->count_submissions() - before, 1);
}

static const bool files_of_mesa[] = { true, false };

TEST_FULL(no_map_closes_the_callers_gem_handle, NEEDS_NOTHING, needs_rig, ARRAY_SIZE(files_of_mesa))
{
	const bool at_risk = files_of_mesa[_i] && has_one_buffer_manager();
	SCOPED(fd) int node = open_node(RIG_NODE);
	struct gbm_device *gbm = files_of_mesa[_i] ? gbm_create_device(node) : NULL;
	uint32_t of_linear[DXS_MAX_PLANES], of_tiled[DXS_MAX_PLANES];
	struct dxs_device *device;

	assert_ok(dxs_device_create_from_fd(node, NULL, &device));
	struct dxs_resource *linear = linear_texture(device, DXS_FORMAT_B8G8R8A8_UNORM, 640, 480);
	struct dxs_resource *tiled = tiled_texture(device, NT_PLAIN);
	assert_ok(dxs_resource_export_gem(linear, READ, node, of_linear));
	assert_ok(dxs_resource_export_gem(tiled, READ, node, of_tiled));

	test_fill(linear, 1);
	if (at_risk)
		assert_error(dxs_resource_map(tiled, 0, READ, 0, &SIZED(dxs_mapping)),
			     DXS_ERROR_UNSUPPORTED, "would close GEM handle");
	else
		test_fill(tiled, 1);
	dxs_resource_destroy(linear);
	ck_assert(rig()->has_handle(node, of_linear[0]));
	ck_assert(rig()->has_handle(node, of_tiled[0]));

	dxs_gem_handles_close(node, of_linear);
	dxs_gem_handles_close(node, of_tiled);
	test_fill(tiled, 1);
	dxs_resource_destroy(tiled);
	dxs_device_destroy(device);
	if (gbm)
		gbm_device_destroy(gbm);
}

RIG_TEST(maps_work_after_a_reset)
{
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource)
	struct dxs_resource *linear = linear_texture(device, DXS_FORMAT_B8G8R8A8_UNORM, 64, 48);
	SCOPED(resource) struct dxs_resource *tiled = tiled_texture(device, NT_PLAIN);

	if (has_one_buffer_manager())
		test_fill(tiled, 1);
	rig()->reset();
	test_fill(linear, 1);
	test_expect(linear, 1);
	/* nouveau kills only a channel that has faulted, and offers no way to ask about it. */
	if (has_one_buffer_manager()) {
		test_fill(tiled, 2);
		rig()->reset();
	}
}

TEST_FULL(an_unmap_after_a_reset_reports_it, NEEDS_NOTHING, on_amd, 1)
{
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource) struct dxs_resource *tiled = tiled_texture(device, NT_PLAIN);

	map_of(tiled, 0, WRITE);
	rig()->reset();
	assert_error(dxs_resource_unmap(tiled, 0), DXS_ERROR_DEVICE_REMOVED, "was reset");
	test_fill(tiled, 1);
}

struct inheritance {
	struct dxs_device *device;
	struct dxs_resource *linear, *tiled, *mapped;
	bool mesa_in_use;
};

static void use_and_destroy(const struct inheritance *from)
{
	const bool has_driver = !from->mesa_in_use || !has_one_buffer_manager();
	const unsigned before = rig()->count_submissions();

	dxs_resource_destroy(from->mapped);
	ck_assert_uint_eq(rig()->count_submissions(), before);
	test_fill(from->linear, 2);
	if (has_driver)
		test_fill(from->tiled, 2);
	else
		assert_error(dxs_resource_map(from->tiled, 0, READ, 0, &SIZED(dxs_mapping)),
			     DXS_ERROR_UNSUPPORTED, "when this process was forked");

	struct dxs_device *devices[] = { from->device, automatic_device() };
	for (size_t i = 0; i < ARRAY_SIZE(devices); i++) {
		struct dxs_resource_desc desc = test_desc(NT_PLAIN);

		desc.bind_flags = DXS_BIND_SHADER_RESOURCE;
		SCOPED(resource) struct dxs_resource *texture = resource_with(devices[i], desc);
		ck_assert_int_eq(resource_info(texture).backend == DXS_BACKEND_GBM, has_driver);
		test_fill(texture, 3);
		dxs_device_destroy(devices[i]);
	}
	dxs_resource_destroy(from->linear);
	dxs_resource_destroy(from->tiled);
}

static const enum {
	IDLE,
	MAPPING,
	USING_MESA
} parents[] = { IDLE, MAPPING, USING_MESA };

TEST_FULL(a_forked_child_leaves_its_parents_driver_alone, NEEDS_NOTHING, needs_rig,
	  ARRAY_SIZE(parents))
{
	/* Users have the shader cache on, and with it another of Mesa's threads. */
	unsetenv("MESA_SHADER_CACHE_DISABLE");
	setenv("MESA_SHADER_CACHE_DIR", test_runtime_dir(), 1);
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource)
	struct dxs_resource *linear = linear_texture(device, DXS_FORMAT_B8G8R8A8_UNORM, 64, 48);
	SCOPED(resource) struct dxs_resource *tiled = tiled_texture(device, NT_PLAIN);
	SCOPED(resource) struct dxs_resource *mapped = tiled_texture(device, NT_PLAIN);
	int status;

	test_fill(tiled, 1);
	if (parents[_i] == MAPPING)
		map_of(mapped, 0, WRITE);
	else
		drop_resource(&mapped);
	SCOPED(fd) int node = open_node(RIG_NODE);
	struct gbm_device *gbm = parents[_i] == USING_MESA ? gbm_create_device(node) : NULL;

	fflush(NULL);
	const pid_t child = fork();
	if (child == 0) {
		use_and_destroy(&(struct inheritance){ device, linear, tiled, mapped,
						       parents[_i] != IDLE });
		if (parents[_i] != IDLE)
			_exit(0);
		exit(0); /* which runs Mesa's exit handlers */
	}
	ck_assert_int_eq(waitpid(child, &status, 0), child);
	ck_assert_int_eq(status, 0);
	test_expect(linear, 2);
	test_fill(tiled, 1);
	if (gbm)
		gbm_device_destroy(gbm);
}

static void publish(int socket, const void *name)
{
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource)
	struct dxs_resource *texture = linear_texture(device, DXS_FORMAT_B8G8R8A8_UNORM, 64, 48);
	SCOPED(handle) dxs_handle handle = test_share(texture, name);

	test_fill(texture, 1);
	tell(socket, 0);
	hear(socket);
}

static bool has_loaded_mesa(void)
{
	FILE *maps = fopen("/proc/self/maps", "re");
	bool found = false;
	char line[512];

	ck_assert_ptr_nonnull(maps);
	while (fgets(line, sizeof(line), maps))
		found |= strstr(line, "libgallium") != NULL;
	fclose(maps);
	return found;
}

RIG_TEST(an_opener_loads_no_driver)
{
	const struct peer producer = peer_start(publish, "frame");

	hear(producer.socket);
	SCOPED(device) struct dxs_device *device = automatic_device();
	SCOPED(resource) struct dxs_resource *texture = test_open(device, "frame");
	assert_result(dxs_mutex_acquire(texture, 1, MOMENT_MS), DXS_WAIT_TIMEOUT);
	test_expect(texture, 1);
	ck_assert(!has_loaded_mesa());
	ck_assert_uint_eq(device_info(device).backend, DXS_BACKEND_GBM);
	ck_assert(has_loaded_mesa());
	tell(producer.socket, 0);
	peer_join(producer);
}
