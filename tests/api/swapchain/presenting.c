/* SPDX-License-Identifier: MIT */
/* The producer's end: its name, its buffers and what it says of a frame. */
#include "tests/api/swapchain/scoped.h"

#include <drm_fourcc.h>
#include <sys/wait.h>

static void note_type(void *type, const struct dxs_name_info *info)
{
	*(uint32_t *)type = info->type;
}

TEST(the_name_is_listed_as_a_swap_chain_until_its_end, NEEDS_NOTHING)
{
	WITH_CHAIN;
	SCOPED(queue) struct dxs_queue *queue = make_queue();
	struct dxs_swapchain *second;
	struct dxs_fence *fence;
	uint32_t type = 0;

	assert_ok(dxs_name_enumerate(device, DXS_SCOPE_ALL, note_type, &type));
	ck_assert_uint_eq(type, DXS_OBJECT_SWAPCHAIN);
	assert_ok(dxs_queue_watch_names(queue, device, DXS_SCOPE_LOCAL, NULL, NULL));
	ck_assert_uint_eq(test_next_event(queue).name->type, DXS_OBJECT_SWAPCHAIN);

	assert_error(probe_name(device, CHAIN), DXS_E_NOINTERFACE, "is a swap chain");
	assert_error(dxs_fence_open_by_name(device, CHAIN, READ, NULL, &fence), DXS_E_NOINTERFACE,
		     "is a swap chain");
	assert_result(dxs_swapchain_create(device, NULL, CHAIN, &second),
		      DXS_ERROR_NAME_ALREADY_EXISTS);
	dxs_swapchain_destroy(chain);
	chain = NULL;
	ck_assert_uint_eq(test_next_event(queue).type, DXS_EVENT_NAME_REMOVED);
}

TEST(bad_arguments_are_refused_and_lose_nothing, NEEDS_NOTHING)
{
	WITH_READER;
	SCOPED(chain) struct dxs_swapchain *other = NULL;
	struct dxs_frame_desc desc = frame_desc(0, 48);
	const struct dxs_frame *frame;

	assert_invalid(dxs_swapchain_create(device, NULL, "", &other), "empty");
	assert_invalid(dxs_swapchain_create(device, NULL, NULL, &other), "NULL");
	assert_invalid(dxs_swapchain_create(device, &SIZED(dxs_security_attributes, .inherit = 1),
					    "other", &other),
		       "inherited");
	assert_result(dxs_swapchain_acquire(chain, &desc, &frame, NULL), DXS_E_INVALIDARG);
	desc = frame_desc(64, 48);
	desc.format = DRM_FORMAT_XRGB8888;
	assert_invalid(dxs_swapchain_acquire(chain, &desc, &frame, NULL), "dxs_format_from_fourcc");
	desc = frame_desc(64, 48);
	desc.modifier_count = 1;
	assert_invalid(dxs_swapchain_acquire(chain, &desc, &frame, NULL), "modifiers");
	assert_invalid(dxs_frame_release(NULL, -1), "NULL");

	assert_ok(dxs_swapchain_create(device, NULL, "other", &other));
	frame = acquire_frame(chain);
	stamp_frame(frame, 7);
	assert_invalid(dxs_swapchain_present(other, frame, NULL, -1), "not acquired from this");
	assert_invalid(dxs_swapchain_present(chain, frame, &SIZED(dxs_present_info, 2), -1),
		       "flags");
	assert_invalid(
		dxs_swapchain_present(chain, frame, &SIZED(dxs_present_info, .alpha_mode = 4), -1),
		"alpha mode");
	assert_invalid(dxs_swapchain_present(
			       chain, frame,
			       &SIZED(dxs_present_info, .damage = { UINT32_MAX, 0, 2, 1 }), -1),
		       "damage");
	assert_invalid(dxs_swapchain_present(chain, frame, NULL, -2), "not a sync_file");
	assert_result(try_frame(reader, 0), DXS_WAIT_TIMEOUT);

	assert_ok(dxs_swapchain_present(chain, frame, NULL, -1));
	assert_error(dxs_swapchain_present(chain, frame, NULL, -1), DXS_ERROR_INVALID_CALL,
		     "already");
	assert_error(dxs_frame_release(frame, -1), DXS_ERROR_INVALID_CALL, "already");
	pass_frame(reader, 7);
}

TEST(a_frame_is_unmapped_before_it_is_given_up, NEEDS_NOTHING)
{
	WITH_READER;
	const struct dxs_frame *frame = acquire_frame(chain);
	const uint64_t id = frame->buffer_id;

	map_of(frame->resource, 0, WRITE);
	assert_error(dxs_swapchain_present(chain, frame, NULL, -1), DXS_ERROR_INVALID_CALL,
		     "still mapped");
	assert_ok(dxs_frame_release(frame, -1));
	ck_assert_uint_eq(present(chain, 1), id);

	frame = read_frame(reader, 1);
	dxs_resource_destroy(frame->resource);
	ck_assert_ptr_nonnull(strstr(dxs_last_error(), "release the frame instead"));
	expect_stamp(frame, 1);
	assert_ok(dxs_frame_release(frame, -1));
}

TEST(compressed_frames_need_extended_sharing_at_both_ends, NEEDS_NOTHING)
{
	SCOPED(device) struct dxs_device *plain = test_device(0);
	SCOPED(device) struct dxs_device *extended = test_device(DXS_DEVICE_EXTENDED_SHARING);
	SCOPED(chain) struct dxs_swapchain *chain = make_chain(plain);
	struct dxs_frame_desc desc = frame_desc(64, 48);
	const struct dxs_frame *frame;
	struct dxs_reader *reader;

	desc.format = DXS_FORMAT_BC1_UNORM;
	assert_invalid(dxs_swapchain_acquire(chain, &desc, &frame, NULL), "EXTENDED_SHARING");
	dxs_swapchain_destroy(chain);
	chain = make_chain(extended);
	assert_ok(dxs_swapchain_acquire(chain, &desc, &frame, NULL));
	assert_ok(dxs_swapchain_present(chain, frame, NULL, -1));
	assert_invalid(dxs_reader_open(plain, CHAIN, NULL, &reader), "EXTENDED_SHARING");
	dxs_reader_destroy(make_reader(extended, 0));
}

TEST(a_frame_says_what_it_is, NEEDS_NOTHING)
{
	WITH_READER;
	const struct dxs_present_info info =
		SIZED(dxs_present_info, DXS_FRAME_FLIPPED, DXS_ALPHA_MODE_STRAIGHT,
		      DXS_COLOR_SPACE_RGB_FULL_G2084_NONE_P2020, 12345);
	const struct dxs_frame *frame = acquire_frame(chain);
	struct dxs_mapping map = SIZED(dxs_mapping, 0);

	ck_assert_uint_eq(frame->number, 0);
	stamp_frame(frame, 1);
	assert_ok(dxs_swapchain_present(chain, frame, &info, -1));
	frame = read_frame(reader, 1);
	ck_assert(frame->width == 64 && frame->height == 48 &&
		  frame->format == DXS_FORMAT_B8G8R8A8_UNORM);
	ck_assert(frame->number == 1 && frame->time_ns == 12345 && frame->flags == info.flags &&
		  frame->alpha_mode == info.alpha_mode && frame->color_space == info.color_space);
	assert_result(dxs_resource_map(frame->resource, 0, WRITE, 0, &map), DXS_E_ACCESSDENIED);
	assert_ok(dxs_frame_release(frame, -1));

	const uint64_t before = now_ms();
	present(chain, 2);
	frame = read_frame(reader, 2);
	ck_assert(frame->number == 2 && !frame->flags && !frame->alpha_mode);
	ck_assert(frame->time_ns / 1000000 >= before && frame->time_ns / 1000000 <= now_ms());
	assert_ok(dxs_frame_release(frame, -1));
}

static void present_damage(struct dxs_swapchain *chain, struct dxs_rect damage)
{
	assert_ok(dxs_swapchain_present(chain, acquire_frame(chain),
					&SIZED(dxs_present_info, .damage = damage), -1));
}

static void expect_damage(struct dxs_reader *reader, struct dxs_rect damage)
{
	const struct dxs_frame *frame;

	assert_ok(dxs_reader_acquire(reader, PATIENCE_MS, &frame, NULL));
	ck_assert_mem_eq(&frame->damage, &damage, sizeof(damage));
	assert_ok(dxs_frame_release(frame, -1));
}

TEST(damage_covers_the_frames_that_a_reader_missed, NEEDS_NOTHING)
{
	WITH_READER;
	const struct dxs_rect whole = { 0, 0, 64, 48 }, dot = { 5, 6, 1, 1 };

	present_damage(chain, dot);
	expect_damage(reader, whole);
	present_damage(chain, dot);
	expect_damage(reader, dot);
	present_damage(chain, dot);
	present_damage(chain, (struct dxs_rect){ 10, 2, 4, 2 });
	expect_damage(reader, (struct dxs_rect){ 5, 2, 9, 5 });

	present_damage(chain, (struct dxs_rect){ 60, 40, 1, 1 });
	for (int i = 0; i < 40; i++)
		present_damage(chain, dot);
	expect_damage(reader, whole);

	present_sized(chain, 32, 32, 1);
	present_damage(chain, dot);
	expect_damage(reader, whole);
}

TEST(age_tells_what_the_buffer_still_shows, NEEDS_NOTHING)
{
	WITH_CHAIN;
	const struct dxs_frame *frame = acquire_frame(chain);

	ck_assert_uint_eq(frame->age, 0);
	assert_ok(dxs_frame_release(frame, -1));
	present(chain, 1);
	present(chain, 2);
	frame = acquire_frame(chain);
	ck_assert_uint_eq(frame->age, 2);
	expect_stamp(frame, 1);

	/* It may have been drawn to. */
	assert_ok(dxs_frame_release(frame, -1));
	frame = acquire_frame(chain);
	ck_assert_uint_eq(frame->age, 0);
	assert_ok(dxs_frame_release(frame, -1));
}

TEST(a_kept_frame_is_not_drawn_to_again, NEEDS_NOTHING)
{
	WITH_READER;
	const struct dxs_frame *kept = acquire_frame(chain);
	const uint64_t id = kept->buffer_id;

	stamp_frame(kept, 1);
	assert_ok(
		dxs_swapchain_present(chain, kept, &SIZED(dxs_present_info, DXS_PRESENT_KEEP), -1));
	assert_error(dxs_swapchain_present(chain, kept, NULL, -1), DXS_ERROR_INVALID_CALL,
		     "presented already");
	pass_frame(reader, 1);
	for (uint32_t stamp = 2; stamp < 8; stamp++)
		ck_assert_uint_ne(present(chain, stamp), id);
	expect_stamp(kept, 1);
	assert_ok(dxs_frame_release(kept, -1));
	ck_assert_uint_eq(present(chain, 8), id);
}

TEST(held_frames_are_limited_and_outlive_the_swap_chain, NEEDS_NOTHING)
{
	WITH_CHAIN;
	const struct dxs_frame_desc desc = frame_desc(64, 48);
	const struct dxs_frame *frames[DXS_SWAPCHAIN_MAX_FRAMES], *extra;
	struct buffer_count count = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(frames); i++)
		count_buffer(&count, frames[i] = acquire_frame(chain));
	assert_error(dxs_swapchain_acquire(chain, &desc, &extra, NULL), DXS_ERROR_INVALID_CALL,
		     "already holds 16");
	dxs_swapchain_destroy(chain);
	chain = NULL;
	for (size_t i = 0; i < ARRAY_SIZE(frames); i++) {
		ck_assert_int_eq(count.destroyed, i);
		stamp_frame(frames[i], 1);
		assert_ok(dxs_frame_release(frames[i], -1));
	}
	ck_assert_int_eq(count.destroyed, ARRAY_SIZE(frames));
}

TEST(spare_buffers_are_freed_once_they_are_idle, NEEDS_NOTHING)
{
	WITH_CHAIN;
	const struct dxs_frame *frames[6];
	struct buffer_count count = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(frames); i++)
		count_buffer(&count, frames[i] = acquire_frame(chain));
	for (size_t i = 0; i < ARRAY_SIZE(frames); i++)
		assert_ok(dxs_frame_release(frames[i], -1));
	for (const uint64_t end = now_ms() + PATIENCE_MS; !count.destroyed && now_ms() < end;) {
		present(chain, 1);
		usleep(50000);
	}
	ck_assert_int_eq(count.destroyed, 3);
	dxs_swapchain_destroy(chain);
	chain = NULL;
}

struct import_log {
	uint64_t accepted;
	uint64_t asked[4];
	unsigned count;
};

static int can_import(void *data, uint32_t fourcc, uint64_t modifier)
{
	struct import_log *log = data;

	ck_assert_uint_eq(fourcc, DRM_FORMAT_ARGB8888);
	log->asked[log->count++ % ARRAY_SIZE(log->asked)] = modifier;
	return modifier == log->accepted;
}

/* No driver here has tiled modifiers. The drivers stage shows them being chosen. */
TEST(a_reader_is_asked_about_each_modifier_once, NEEDS_NOTHING)
{
	static const uint64_t modifiers[] = { I915_FORMAT_MOD_X_TILED, DRM_FORMAT_MOD_LINEAR };
	WITH_CHAIN;
	SCOPED(reader) struct dxs_reader *reader = NULL;
	struct import_log log = { .accepted = I915_FORMAT_MOD_X_TILED };
	struct dxs_frame_desc desc = frame_desc(64, 48);
	const struct dxs_frame *frame;

	desc.modifiers = modifiers;
	desc.modifier_count = ARRAY_SIZE(modifiers);
	assert_ok(dxs_reader_open(
		device, CHAIN, &SIZED(dxs_reader_options, .can_import = can_import, .data = &log),
		&reader));
	for (uint32_t stamp = 1; stamp < 5; stamp++) {
		assert_ok(dxs_swapchain_acquire(chain, &desc, &frame, NULL));
		ck_assert_uint_eq(resource_info(frame->resource).modifier, DRM_FORMAT_MOD_LINEAR);
		stamp_frame(frame, stamp);
		assert_ok(dxs_swapchain_present(chain, frame, NULL, -1));
		pass_frame(reader, stamp);
	}
	ck_assert_uint_eq(log.count, 2);
	ck_assert_mem_eq(log.asked, modifiers, sizeof(modifiers));
}

TEST(a_forked_child_leaves_both_ends_alone, NEEDS_NO_SANITIZER)
{
	WITH_READER;
	const struct dxs_frame_desc desc = frame_desc(64, 48);
	const struct dxs_frame *other;
	int status;

	present(chain, 1);
	const struct dxs_frame *frame = read_frame(reader, 1);
	const pid_t child = fork();
	if (child == 0) {
		const bool refused =
			dxs_swapchain_acquire(chain, &desc, &other, NULL) ==
				DXS_ERROR_INVALID_CALL &&
			dxs_reader_acquire(reader, 0, &other, NULL) == DXS_ERROR_INVALID_CALL &&
			dxs_frame_release(frame, -1) == DXS_ERROR_INVALID_CALL;

		dxs_reader_destroy(reader);
		dxs_swapchain_destroy(chain);
		_exit(!refused);
	}
	ck_assert(waitpid(child, &status, 0) == child && status == 0);
	for (uint32_t stamp = 2; stamp < 6; stamp++)
		present(chain, stamp);
	expect_stamp(frame, 1);
	assert_ok(dxs_frame_release(frame, -1));
	pass_frame(reader, 5);
}
