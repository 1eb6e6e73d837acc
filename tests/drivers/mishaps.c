/* SPDX-License-Identifier: MIT */
/* A fork and a GPU reset, with a linear and a tiled texture. Each adds to the list of results. */
#include "tests/drivers/common.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

struct scene {
	struct dxs_device *device;
	struct dxs_resource *texture;
};

static dxs_result write_texel(struct scene *scene)
{
	const struct dxs_box corner = { 0, 0, 0, 1, 1, 1 };
	const struct dxs_subresource_data texel = { "abcd", 4, 0 };

	return dxs_resource_update(scene->texture, 0, &corner, &texel);
}

/* Tiled if EGL has any modifier for it. The driver has been used, so its threads run. */
static struct scene make_scene(bool tiled)
{
	const struct dxs_resource_desc desc =
		rig_desc(DXS_FORMAT_B8G8R8A8_UNORM, 640, 480, tiled ? DRAWN : SAMPLED);
	struct scene scene = { .device = rig_device() };
	uint64_t modifiers[DXS_EGL_MAX_MODIFIERS];
	uint32_t count = 0;

	if (tiled)
		assert_ok(dxs_egl_get_modifiers(rig_start_gl(), desc.format, DXS_ACCESS_READ_WRITE,
						modifiers, &count));
	assert_ok(dxs_resource_create_with_modifiers(scene.device, &desc, modifiers, count, NULL,
						     &scene.texture));
	assert_ok(write_texel(&scene));
	return scene;
}

static dxs_result destroy(struct scene *scene)
{
	dxs_resource_destroy(scene->texture);
	dxs_device_destroy(scene->device);
	return DXS_OK;
}

static dxs_result create_another(struct scene *scene)
{
	const struct dxs_resource_desc desc = rig_desc(DXS_FORMAT_B8G8R8A8_UNORM, 64, 48, SAMPLED);
	const dxs_result result = dxs_resource_create(scene->device, &desc, NULL, &scene->texture);

	return result == DXS_OK ? write_texel(scene) : result;
}

static const struct {
	const char *name;
	dxs_result (*run)(struct scene *scene);
} deeds[] = { { "write", write_texel }, { "create", create_another }, { "destroy", destroy } };

static void record(const char *mishap, const struct scene *scene, const char *deed,
		   const char *outcome)
{
	rig_record("after %s: %s texture: %s: %s\n", mishap,
		   rig_info(scene->texture).is_linear ? "linear" : "tiled", deed, outcome);
}

TEST_FULL(a_forked_child, NEEDS_NOTHING, needs_rig, 2)
{
	struct scene scene = make_scene(_i);

	for (size_t i = 0; i < ARRAY_SIZE(deeds); i++) {
		dxs_result result;
		int ends[2], status;

		ck_assert_int_eq(pipe(ends), 0);
		const pid_t child = fork();
		if (child == 0) {
			signal(SIGALRM, SIG_DFL);
			alarm(PATIENCE_MS / 1000);
			result = deeds[i].run(&scene);
			_exit(write(ends[1], &result, sizeof(result)) != sizeof(result));
		}
		close(ends[1]);
		ck_assert_int_eq(waitpid(child, &status, 0), child);
		ck_assert_msg(status == 0, "the child's %s ended with status %#x", deeds[i].name,
			      status);
		ck_assert_int_eq(read(ends[0], &result, sizeof(result)), sizeof(result));
		close(ends[0]);
		record("fork", &scene, deeds[i].name, dxs_result_name(result));
	}
	assert_ok(write_texel(&scene));
	destroy(&scene);
}

TEST_FULL(a_reset, NEEDS_NOTHING, needs_rig, 2)
{
	struct scene scene = make_scene(_i), another = scene;

	rig()->reset();
	record("reset", &scene, "write", dxs_result_name(write_texel(&scene)));
	record("reset", &scene, "create", dxs_result_name(create_another(&another)));
	destroy(&scene);
}
