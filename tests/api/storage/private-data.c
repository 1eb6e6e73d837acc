/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

static const char first_key, second_key;
static char destroyed[8];
static struct dxs_resource *dying;

static void note(void *letter)
{
	destroyed[strlen(destroyed)] = *(char *)letter;
}

TEST(data_belongs_to_one_key_of_one_object, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_PLAIN);
	SCOPED(resource) struct dxs_resource *twin = open_twin(device, texture, READ);
	char a, b;

	assert_ok(dxs_resource_set_private_data(texture, &first_key, &a, NULL));
	ck_assert_ptr_null(dxs_resource_get_private_data(texture, &second_key));
	ck_assert_ptr_null(dxs_resource_get_private_data(twin, &first_key));
	assert_ok(dxs_resource_set_private_data(texture, &second_key, &b, NULL));
	assert_ok(dxs_resource_set_private_data(twin, &first_key, &b, NULL));
	ck_assert_ptr_eq(dxs_resource_get_private_data(texture, &first_key), &a);
	ck_assert_ptr_eq(dxs_resource_get_private_data(texture, &second_key), &b);
	ck_assert_ptr_eq(dxs_resource_get_private_data(twin, &first_key), &b);
}

TEST(data_is_destroyed_once_when_it_is_replaced_or_removed, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, 0);
	char a = 'a', b = 'b';

	assert_ok(dxs_resource_set_private_data(texture, &first_key, &a, note));
	assert_ok(dxs_resource_set_private_data(texture, &first_key, &a, note));
	ck_assert_str_eq(destroyed, "");
	assert_ok(dxs_resource_set_private_data(texture, &first_key, &b, note));
	ck_assert_str_eq(destroyed, "a");
	assert_ok(dxs_resource_set_private_data(texture, &first_key, NULL, note));
	ck_assert_ptr_null(dxs_resource_get_private_data(texture, &first_key));
	drop_resource(&texture);
	ck_assert_str_eq(destroyed, "ab");
}

static void use_the_resource(void *letter)
{
	ck_assert_ptr_nonnull(dxs_resource_get_private_data(dying, &first_key));
	assert_ok(dxs_mutex_release(dying, 1));
	note(letter);
}

TEST(destruction_ends_the_newest_data_first_while_the_object_works, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	char a = 'a', b = 'b';

	dying = test_texture(device, NT_MUTEX);
	SCOPED(resource) struct dxs_resource *twin = open_twin(device, dying, READ);
	assert_ok(dxs_mutex_acquire(dying, 0, 0));
	assert_ok(dxs_resource_set_private_data(dying, &first_key, &a, note));
	assert_ok(dxs_resource_set_private_data(dying, &second_key, &b, use_the_resource));
	dxs_resource_destroy(dying);
	ck_assert_str_eq(destroyed, "ba");
	assert_ok(dxs_mutex_acquire(twin, 1, 0));
}

TEST(a_refused_call_leaves_the_data_with_the_caller, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, 0);
	char a = 'a';

	assert_invalid(dxs_resource_set_private_data(NULL, &first_key, &a, note), "resource");
	assert_invalid(dxs_resource_set_private_data(texture, NULL, &a, note), "key");
	ck_assert_ptr_null(dxs_resource_get_private_data(NULL, &first_key));
	ck_assert_ptr_null(dxs_resource_get_private_data(texture, NULL));
	drop_resource(&texture);
	ck_assert_str_eq(destroyed, "");
}
