/* SPDX-License-Identifier: MIT */
#include "tests/api/common.h"

#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static dxs_result try_to_publish(struct dxs_device *device, const char *name, dxs_handle *handle)
{
	SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);

	return dxs_resource_create_shared_handle(texture, NULL, READ_WRITE, name, handle);
}

TEST(another_process_opens_by_name, NEEDS_NOTHING)
{
	actors_start(B);
	act(A, OPEN_NAME, .name = "frame", .gives = DXS_E_INVALIDARG,
	    .words = "\"frame\" was not found");
	act(B, CREATE, NT_MUTEX);
	act(B, FILL, 1);
	act(B, SHARE, .name = "frame");
	act(A, OPEN_NAME, .name = "frame",
	    .options = &SIZED(dxs_open_options, .flags = DXS_OPEN_REQUIRE_PUBLISHER,
			      .publisher = geteuid()));
	act(A, EXPECT, 1);
	ck_assert_uint_eq(resource_info(self.resource).owner, geteuid());
}

TEST(an_open_can_wait_for_the_name, NEEDS_NOTHING)
{
	static const struct dxs_open_options brief = { sizeof(brief), DXS_OPEN_WAIT,
						       .timeout_ms = MOMENT_MS },
					     waiting = { sizeof(waiting), DXS_OPEN_WAIT,
							 .timeout_ms = DXS_INFINITE };

	actors_start(B);
	act(B, OPEN_NAME, .name = "frame", .options = &brief, .gives = DXS_ERROR_NOT_FOUND,
	    .words = "frame");
	act(B, OPEN_NAME, .name = "frame", .options = &waiting, .blocks = 1);
	act(A, CREATE, NT_MUTEX);
	act(A, FILL, 1);
	act(A, SHARE, .name = "frame");
	act(B, FINISH);
	act(B, EXPECT, 1);
}

TEST(an_opener_learns_the_publishers_user, NEEDS_ROOT)
{
	static const struct dxs_grant everyone = { DXS_TRUSTEE_EVERYONE, 0, DXS_GENERIC_ALL };
	static const struct dxs_security_attributes open = { sizeof(open), .grant_count = 1,
							     .grants = &everyone };
	struct dxs_fence_info info = SIZED(dxs_fence_info);

	actors_start(B);
	act(B, BECOME, USER_A);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "Global\\frame", .attributes = &open);
	act(B, CREATE_FENCE, 0);
	act(B, SHARE_FENCE, .name = "Global\\done", .attributes = &open);
	act(A, OPEN_NAME, .name = "Global\\frame");
	act(A, OPEN_FENCE_NAME, .name = "Global\\done");
	assert_ok(dxs_fence_get_info(self.fence, &info));
	ck_assert_uint_eq(info.owner, USER_A);
	ck_assert_uint_eq(resource_info(self.resource).owner, USER_A);
}

TEST(bad_open_options_are_refused, NEEDS_NOTHING)
{
	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "frame");
	act(A, OPEN_NAME, .name = "frame", .options = &SIZED(dxs_open_options, .flags = 0x80),
	    .gives = DXS_E_INVALIDARG, .words = "open flags");
	act(A, OPEN_NAME, .name = "frame", .access = 2, .gives = DXS_E_INVALIDARG, .words = "mask");
	act(A, OPEN_NAME, .name = "frame", .as = 99, .gives = DXS_E_NOINTERFACE);
}

#define RACERS 4
#define RACES 10

static void race(int socket, const void *data)
{
	SCOPED(device) struct dxs_device *device = test_device(0);

	for (int i = 0; i < RACES; i++) {
		SCOPED(resource) struct dxs_resource *texture = test_texture(device, NT_MUTEX);
		SCOPED(handle) dxs_handle handle = 0;

		test_fill(texture, getpid());
		tell(socket, 0);
		hear(socket);
		tell(socket,
		     dxs_resource_create_shared_handle(texture, NULL, READ_WRITE, data, &handle));
		hear(socket);
	}
}

static const char *const contested[] = { "frame", "Global\\frame" };

TEST_EACH(of_racing_creators_exactly_one_wins, NEEDS_NOTHING, contested)
{
	struct peer racers[RACERS];

	for (int i = 0; i < RACERS; i++)
		racers[i] = peer_start(race, contested[_i]);
	SCOPED(device) struct dxs_device *device = test_device(0);

	for (int round = 0; round < RACES; round++) {
		pid_t winner = 0;

		for (int i = 0; i < RACERS; i++)
			hear(racers[i].socket);
		for (int i = 0; i < RACERS; i++)
			tell(racers[i].socket, 0);
		for (int i = 0; i < RACERS; i++) {
			const dxs_result result = (dxs_result)hear(racers[i].socket);

			if (result == DXS_OK && !winner)
				winner = racers[i].pid;
			else
				assert_result(result, DXS_ERROR_NAME_ALREADY_EXISTS);
		}
		SCOPED(resource) struct dxs_resource *texture = test_open(device, contested[_i]);
		test_expect(texture, winner);
		for (int i = 0; i < RACERS; i++)
			tell(racers[i].socket, 0);
	}
	for (int i = 0; i < RACERS; i++)
		peer_join(racers[i]);
}

TEST_EACH(a_killed_publishers_name_is_free_at_once, NEEDS_NOTHING, contested)
{
	const char *name = contested[_i];

	actors_start(B);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = name);
	act(A, CREATE, NT_MUTEX);
	act(A, FILL, 1);
	act(A, SHARE, .name = name, .gives = DXS_ERROR_NAME_ALREADY_EXISTS, .words = name);
	act(B, DIE);
	act(A, SHARE, .name = name);
	act(A, OPEN_NAME, .name = name);
	act(A, EXPECT, 1);
}

TEST(a_name_lasts_while_any_process_has_a_handle, NEEDS_NOTHING)
{
	actors_start(C);
	act(B, CREATE, NT_MUTEX);
	act(B, FILL, 1);
	act(B, SHARE, .name = "frame");
	act(B, GIVE_HANDLE);
	act(C, TAKE_HANDLE);
	act(B, DIE);
	act(A, CLOSE);
	act(A, OPEN_NAME, .name = "frame");
	act(C, DIE);
	act(A, OPEN_NAME, .name = "frame", .gives = DXS_E_INVALIDARG, .words = "not found");
	act(A, EXPECT, 1);
}

TEST(a_stopped_publisher_costs_a_timeout, NEEDS_NOTHING)
{
	actors_start(B);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "frame");
	SCOPED(device)
	struct dxs_device *hasty = device_with(SIZED(dxs_device_options, .timeout_ms = MOMENT_MS));

	peer_stop(actor_peer(B));
	assert_error(probe_name(hasty, "frame"), DXS_ERROR_WAIT_TIMEOUT, "answered in time");
	kill(actor_peer(B).pid, SIGCONT);
	act(A, OPEN_NAME, .name = "frame");
}

TEST(a_running_holder_answers_for_a_stopped_one, NEEDS_NOTHING)
{
	actors_start(B);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "frame");
	act(B, GIVE_HANDLE);
	peer_stop(actor_peer(B));
	act(A, OPEN_NAME, .name = "frame");
}

static int files_seen;

static int count_file(const char *path, const struct stat *st, int type)
{
	(void)path, (void)st;
	files_seen += type != FTW_D;
	return 0;
}

static int count_files(void)
{
	files_seen = 0;
	ck_assert_int_eq(ftw(test_runtime_dir(), count_file, 4), 0);
	return files_seen;
}

TEST(any_text_is_a_name_and_leaves_no_file, NEEDS_NOTHING)
{
	char longest[DXS_NAME_SIZE] = "";

	for (size_t i = 0; i < DXS_MAX_NAME_UNITS; i++)
		memcpy(longest + 3 * i, "\u20ac", sizeof("\u20ac"));

	const char *const names[] = { ".",	   "..",    "a/b",	"../a",	   " ",
				      "a\nb",	   "%s%n",  "\u00e9",	"e\u0301", "\U0001f3ae",
				      "Global\\/", longest, longest + 3 };
	dxs_handle handles[ARRAY_SIZE(names)];
	SCOPED(device) struct dxs_device *device = test_device(0);

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		assert_ok(try_to_publish(device, names[i], &handles[i]));
	ck_assert_int_gt(count_files(), 0);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		assert_result(probe_name(device, names[i]), DXS_FALSE);
		drop_handle(&handles[i]);
		assert_invalid(probe_name(device, names[i]), "not found");
	}
	ck_assert_int_eq(count_files(), 0);
}

TEST(each_runtime_folder_is_a_table_however_long_its_path, NEEDS_NOTHING)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%0200d", test_runtime_dir(), 0);
	ck_assert_int_eq(mkdir(path, 0700), 0);
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(device)
	struct dxs_device *sandboxed = device_with(SIZED(dxs_device_options, .runtime_dir = path));
	SCOPED(handle) dxs_handle inside = 0;
	SCOPED(handle) dxs_handle outside = 0;

	assert_ok(try_to_publish(sandboxed, "frame", &inside));
	assert_result(probe_name(sandboxed, "frame"), DXS_FALSE);
	assert_invalid(probe_name(device, "frame"), "not found");
	assert_ok(try_to_publish(device, "frame", &outside));
}

struct listing {
	struct dxs_device *device;
	unsigned count;
	char text[256]; /* "name:type " or "legacy:type " for each */
	dxs_handle legacy;
};

static void note(void *data, const struct dxs_name_info *info)
{
	struct listing *listing = data;
	const size_t used = strlen(listing->text);

	ck_assert_uint_eq(info->struct_size, sizeof(*info));
	ck_assert_uint_eq(info->publisher, geteuid());
	snprintf(listing->text + used, sizeof(listing->text) - used, "%s:%u ",
		 info->legacy ? "legacy" : info->name, info->type);
	listing->legacy |= info->legacy;
	listing->count++;
	if (listing->device && info->type == DXS_OBJECT_RESOURCE && !info->legacy)
		assert_result(probe_name(listing->device, info->name), DXS_FALSE);
}

static struct listing list(struct dxs_device *device, uint32_t scopes, bool open)
{
	struct listing listing = { .device = open ? device : NULL };

	assert_ok(dxs_name_enumerate(device, scopes, note, &listing));
	return listing;
}

TEST(a_listing_has_the_names_of_its_scopes, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(fence) struct dxs_fence *fence = make_fence(device, 0);
	SCOPED(resource) struct dxs_resource *old = test_texture(device, DXS_MISC_SHARED);
	dxs_handle legacy;

	ck_assert_uint_eq(list(device, DXS_SCOPE_ALL, true).count, 0);
	SCOPED(handle) dxs_handle local = 0;
	SCOPED(handle) dxs_handle unnamed = 0;
	SCOPED(handle) dxs_handle global = share_fence(fence, "Global\\done");
	assert_ok(try_to_publish(device, "Local\\frame", &local));
	assert_ok(try_to_publish(device, NULL, &unnamed));
	assert_ok(dxs_resource_get_legacy_handle(old, &legacy));

	const struct listing locals = list(device, DXS_SCOPE_LOCAL, true);
	const struct listing globals = list(device, DXS_SCOPE_GLOBAL, true);
	const struct listing numbers = list(device, DXS_SCOPE_LEGACY, true);
	ck_assert_str_eq(locals.text, "frame:1 ");
	ck_assert_str_eq(globals.text, "Global\\done:2 ");
	ck_assert_str_eq(numbers.text, "legacy:1 ");
	ck_assert_uint_eq(numbers.legacy, legacy);
	ck_assert_uint_eq(list(device, DXS_SCOPE_ALL, true).count, 3);
	assert_invalid(dxs_name_enumerate(device, 0, note, NULL), "scopes");
	assert_invalid(dxs_name_enumerate(device, 0x8, note, NULL), "scopes");
}

TEST(a_listing_has_the_stopped_and_not_the_dead, NEEDS_NOTHING)
{
	actors_start(B);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "frame");
	SCOPED(device) struct dxs_device *device = test_device(0);

	peer_stop(actor_peer(B));
	ck_assert_uint_eq(list(device, DXS_SCOPE_ALL, false).count, 1);
	act(B, DIE);
	ck_assert_uint_eq(list(device, DXS_SCOPE_ALL, false).count, 0);
	ck_assert_int_eq(count_files(), 0);
}

TEST(generated_names_differ_and_can_be_published, NEEDS_NOTHING)
{
	char first[DXS_NAME_SIZE], second[DXS_NAME_SIZE], prefix[DXS_NAME_SIZE] = "";
	SCOPED(device) struct dxs_device *device = test_device(0);
	SCOPED(handle) dxs_handle handle = 0;

	assert_ok(dxs_name_generate(NULL, first));
	assert_ok(dxs_name_generate("Global\\game-", second));
	ck_assert_uint_eq(strspn(first, "0123456789abcdef"), 32);
	ck_assert_uint_eq(strlen(second), 12 + 32);
	ck_assert_mem_eq(second, "Global\\game-", 12);
	ck_assert_str_ne(second + 12, first);
	assert_ok(try_to_publish(device, second, &handle));

	memset(prefix, 'x', DXS_MAX_NAME_UNITS - 31);
	assert_invalid(dxs_name_generate(prefix, first), "longer than");
	assert_ok(dxs_name_generate(prefix + 1, first));
	assert_invalid(dxs_name_generate("a\\b", first), "backslash");
	assert_invalid(dxs_name_generate("\xff", first), "encoding");
}

TEST(a_namespace_is_shared_by_alias_and_is_not_listed, NEEDS_NOTHING)
{
	const struct dxs_boundary boundary = SIZED(dxs_boundary, .flags = DXS_BOUNDARY_USER,
						   .user = geteuid(), .name = "studio");

	actors_start(B);
	act(B, CREATE_NAMESPACE, .name = "ns", .boundary = &boundary);
	act(B, CREATE, NT_MUTEX);
	act(B, SHARE, .name = "ns\\frame");
	act(A, OPEN_NAMESPACE, .name = "ns", .boundary = &boundary);
	act(A, OPEN_NAME, .name = "ns\\frame");
	ck_assert_uint_eq(list(self.device, DXS_SCOPE_ALL, false).count, 0);
	act(A, CLOSE_NAMESPACE);
	act(A, OPEN_NAME, .name = "ns\\frame", .gives = DXS_E_INVALIDARG, .words = "alias");
}

TEST(bad_namespaces_are_refused, NEEDS_NOTHING)
{
	const struct dxs_boundary good = SIZED(dxs_boundary, .name = "studio");
	const struct {
		struct dxs_boundary boundary;
		const char *alias, *words;
	} rows[] = {
		{ good, NULL, "an alias" },
		{ good, "", "an alias" },
		{ good, "a\\b", "an alias" },
		{ good, "\xff", "encoding" },
		{ good, "Global", "reserved" },
		{ SIZED(dxs_boundary), "ns", "boundary's name" },
		{ SIZED(dxs_boundary, .flags = 4, .name = "studio"), "ns", "boundary flags" },
	};
	SCOPED(device) struct dxs_device *device = test_device(0);
	struct dxs_namespace *ns;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		assert_invalid(
			dxs_namespace_create(device, NULL, &rows[i].boundary, rows[i].alias, &ns),
			rows[i].words);
		assert_invalid(dxs_namespace_open(device, &rows[i].boundary, rows[i].alias, &ns),
			       rows[i].words);
	}
	assert_invalid(dxs_namespace_create(device, &SIZED(dxs_security_attributes, .inherit = 1),
					    &good, "ns", &ns),
		       "inherited");
	assert_invalid(dxs_namespace_open(device, &good, "ns", &ns), "not found");
}

TEST(a_name_published_with_only_the_write_right_opens, NEEDS_NOTHING)
{
	actors_start(B);
	act(A, CREATE, NT_MUTEX);
	act(A, SHARE, .name = "frame", .access = WRITE);
	act(B, OPEN_NAME, .name = "frame", .access = READ_WRITE);
	act(B, FILL, 1);
	act(A, EXPECT, 1);
}
