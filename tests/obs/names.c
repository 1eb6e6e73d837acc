/* SPDX-License-Identifier: MIT */
/* The source's list of names, and what it says of names that it cannot show. */
#include "tests/obs/expect.h"
#include "tests/support/objects.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
#include <util/dstr.h>

static void expect_list(obs_properties_t *properties, const char *names)
{
	obs_property_t *list = obs_properties_get(properties, "name");
	struct dstr found = { 0 };

	for (size_t i = 0; i < obs_property_list_item_count(list); i++)
		dstr_catf(&found, "%s;", obs_property_list_item_string(list, i));
	ck_assert_pstr_eq(found.array, names);
	dstr_free(&found);
}

OBS_TEST(the_list_has_the_live_swap_chains_and_textures, NEEDS_NOTHING)
{
	struct dxs_device *device = test_device(0);
	struct dxs_resource *texture =
		test_texture(device, DXS_MISC_SHARED | DXS_MISC_SHARED_NTHANDLE);
	struct dxs_swapchain *first, *last;
	struct dxs_fence *fence;
	dxs_handle handles[2];

	test_begin();
	assert_ok(dxs_swapchain_create(device, NULL, "c", &last));
	assert_ok(dxs_resource_create_shared_handle(texture, NULL, DXS_ACCESS_READ, "b", handles));
	assert_ok(dxs_fence_create(device, 0, DXS_FENCE_SHARED, &fence));
	assert_ok(dxs_fence_create_shared_handle(fence, NULL, DXS_GENERIC_ALL, "f", handles + 1));

	obs_source_t *source = studio_add("dxshare_source", "source", "{}");
	obs_properties_t *properties = obs_source_properties(source);
	expect_list(properties, "b;c;");
	expect_status(source, OBS_TEXT_INFO_NORMAL, "no name is chosen");
	assert_ok(dxs_swapchain_create(device, NULL, "a", &first));
	dxs_swapchain_destroy(last);
	ck_assert(obs_property_button_clicked(obs_properties_get(properties, "refresh"), source));
	expect_list(properties, "a;b;");
	obs_properties_destroy(properties);

	studio_update(source, "{\"name\": \"f\"}");
	expect_status(source, OBS_TEXT_INFO_ERROR, "fence");

	dxs_swapchain_destroy(first);
	assert_ok(dxs_handle_close(handles[0]));
	assert_ok(dxs_handle_close(handles[1]));
	dxs_fence_destroy(fence);
	dxs_resource_destroy(texture);
	dxs_device_destroy(device);
	test_end();
}

static void count_call(void *count, calldata_t *arguments)
{
	(void)arguments;
	++*(_Atomic int *)count;
}

OBS_TEST(a_bad_name_is_reported_and_the_dialog_is_told, NEEDS_NOTHING)
{
	static _Atomic int reloads;

	test_begin();
	obs_source_t *source = studio_add("dxshare_source", "source", "{\"name\": \"<b>\"}");
	expect_status(source, OBS_TEXT_INFO_WARNING, "no running producer has that name");
	obs_properties_t *properties = obs_source_properties(source);
	ck_assert_ptr_nonnull(strstr(
		obs_property_long_description(obs_properties_get(properties, "status")), "&lt;b>"));
	obs_properties_destroy(properties);

	signal_handler_connect(obs_source_get_signal_handler(source), "update_properties",
			       count_call, (void *)&reloads);
	studio_update(source, "{\"name\": \"a\\\\b\"}");
	expect_status(source, OBS_TEXT_INFO_ERROR, "namespace");
	AWAIT(reloads, "the dialog was not told to reload");
	test_end();
}

/* The library denies every name in a folder that other users can write to. */
OBS_TEST(a_denied_name_is_reported, NEEDS_NOTHING)
{
	struct dxs_device *device = test_device(0);
	struct dxs_swapchain *chain;
	char folder[256];

	test_begin();
	assert_ok(dxs_swapchain_create(device, NULL, "game", &chain));
	snprintf(folder, sizeof(folder), "%s/dxshare-%u", test_runtime_dir(), geteuid());
	ck_assert_int_eq(chmod(folder, 0777), 0);
	obs_source_t *source = studio_add("dxshare_source", "source", "{\"name\": \"game\"}");
	expect_status(source, OBS_TEXT_INFO_ERROR, "private");
	ck_assert_int_eq(chmod(folder, 0700), 0);
	dxs_swapchain_destroy(chain);
	dxs_device_destroy(device);
	test_end();
}
