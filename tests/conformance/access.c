/* SPDX-License-Identifier: MIT */
/* Access masks and security descriptors. */
#include "tests/conformance/conformance.h"

#define READ DXS_ACCESS_READ
#define WRITE DXS_ACCESS_WRITE
#define ALL DXS_GENERIC_ALL
#define NAME .name = "Global\\x"

enum outcome {
	REFUSED,
	READS,
	WRITES,
};

static dxs_result export_once(const struct step *step)
{
	struct dxs_planes planes = { .struct_size = sizeof(planes) };
	const dxs_result result = dxs_resource_export(self.resource, step->access, &planes);

	dxs_planes_close(&planes);
	return result;
}

/* The resource has a mutex, free with key 0, and was filled with seed 1. */
static void expect_open(enum actor_id who, enum action open, uint32_t access, enum outcome outcome)
{
	const dxs_result writing = outcome == WRITES ? DXS_OK : DENIED;

	act(who, open, NAME, .access = access, .gives = outcome == REFUSED ? DENIED : DXS_OK);
	if (outcome == REFUSED)
		return;
	act(who, ACQUIRE, 0);
	act(who, EXPECT, 1);
	act(who, CALL, .function = export_once, .access = READ);
	act(who, CALL, .function = export_once, .access = READ | WRITE, .gives = writing);
	act(who, MAP, .access = WRITE, .gives = writing);
	act(who, RELEASE, 0);
}

static void publish_with(enum actor_id who, uint32_t access,
			 const struct dxs_security_attributes *attributes)
{
	act(who, CREATE, NT_MUTEX);
	act(who, FILL, 1);
	act(who, SHARE, NAME, .access = access, .attributes = attributes);
}

static const struct mask {
	const char *title;
	uint32_t mask;
	enum outcome outcome;
} masks[] = {
	{ "ACC-1 ACC-2 READ and WRITE", 0x80000001, WRITES },
	{ "ACC-2 GENERIC_ALL", 0x10000000, WRITES },
	{ "ACC-8 GENERIC_READ and GENERIC_WRITE", 0xc0000000, WRITES },
	{ "ACC-1 ACC-3 ACC-6 READ", 0x80000000, READS },
	{ "ACC-8 GENERIC_READ and GENERIC_EXECUTE", 0xa0000000, READS },
	{ "ACC-4 ACC-7 WRITE", 0x1, REFUSED },
	{ "ACC-4 ACC-8 GENERIC_WRITE", 0x40000000, REFUSED },
};

CASE_EACH(masks, NEEDS_NOTHING)
{
	const struct mask *row = &masks[_i];

	/* As the mask of the handle. If it lacks the write right, so does the name. */
	actors_start(B);
	publish_with(A, row->mask, NULL);
	act(B, TAKE_HANDLE);
	expect_open(B, OPEN, 0, row->outcome);
	expect_open(B, OPEN_NAME, ALL, row->outcome == READS ? REFUSED : WRITES);
	act(A, CLOSE);
	act(B, CLOSE);

	/* As the mask that an opener asks for. */
	publish_with(A, ALL, NULL);
	expect_open(B, OPEN_NAME, row->mask, row->outcome);
}

static dxs_result open_with_no_rights(void)
{
	return dxs_resource_open_by_name(actor_device(), "Global\\x", 0, DXS_INTERFACE_RESOURCE,
					 NULL, NULL);
}

CASE("ACC-5 a mask of 0 is denied, once the name is found", NEEDS_NOTHING)
{
	actors_start(B);
	assert_error(open_with_no_rights(), INVALID_ARG, "not found");
	publish_with(B, ALL, NULL);
	assert_result(open_with_no_rights(), DENIED);
}

/* USER_A publishes. The other is USER_B, whose groups are USER_B and GROUP_X. */
static const struct descriptor {
	const char *title;
	enum outcome owner, other;
	const struct dxs_security_attributes *attributes;
} descriptors[] = {
	{ "HND-23 ACC-7 no attributes", WRITES, REFUSED, NULL },
	{ "HND-23 ACC-7 no descriptor", WRITES, REFUSED,
	  &(const struct dxs_security_attributes){
		  .struct_size = sizeof(struct dxs_security_attributes) } },
	{ "DOC-3 a user may read", WRITES, READS,
	  GRANTING({ DXS_TRUSTEE_OWNER, 0, ALL }, { DXS_TRUSTEE_USER, USER_B, DXS_GENERIC_READ }) },
	{ "DOC-3 a user may write, and the owner is left out", REFUSED, WRITES,
	  GRANTING({ DXS_TRUSTEE_USER, USER_B, ALL }) },
	{ "DOC-3 ACC-7 some other user and group", READS, REFUSED,
	  GRANTING({ DXS_TRUSTEE_OWNER, 0, READ }, { DXS_TRUSTEE_USER, GROUP_X, ALL },
		   { DXS_TRUSTEE_GROUP, GROUP_X + 1, ALL }) },
	{ "DOC-3 primary and supplementary groups", READS, WRITES,
	  GRANTING({ DXS_TRUSTEE_GROUP, USER_A, READ },
		   { DXS_TRUSTEE_GROUP, GROUP_X, READ | WRITE }) },
	{ "DOC-3 ACC-8 grants add up", READS, WRITES,
	  GRANTING({ DXS_TRUSTEE_EVERYONE, 0, READ },
		   { DXS_TRUSTEE_GROUP, GROUP_X, DXS_GENERIC_WRITE }) },
};

static void expect_at_most(enum actor_id who, enum outcome outcome)
{
	expect_open(who, OPEN_NAME, ALL, outcome == WRITES ? WRITES : REFUSED);
	if (outcome != WRITES)
		expect_open(who, OPEN_NAME, READ, outcome);
}

CASE_EACH(descriptors, NEEDS_ROOT)
{
	const struct descriptor *row = &descriptors[_i];

	start_two_users();
	publish_with(B, ALL, row->attributes);
	expect_at_most(C, row->other);
	expect_at_most(B, row->owner);
}

CASE("DOC-3 ACC-6 the published mask limits what a descriptor grants", NEEDS_ROOT)
{
	start_two_users();
	publish_with(B, READ, for_everyone);
	expect_at_most(C, READS);
}

CASE("DOC-3 a handle needs no grant, and its holder keeps to the descriptor", NEEDS_ROOT)
{
	start_two_users();
	publish_with(B, ALL, NULL);
	act(B, GIVE_HANDLE);
	act(C, TAKE_HANDLE);
	act(A, CLOSE);
	act(B, CLOSE);
	expect_open(C, OPEN, 0, WRITES);
	expect_at_most(C, REFUSED);
	expect_at_most(B, WRITES);
}

static dxs_result is_published_by(const struct step *step)
{
	ck_assert_uint_eq(own_info().owner, step->value);
	return DXS_OK;
}

CASE("DOC-4 an opener learns the publisher, and can insist on one", NEEDS_ROOT)
{
	static const struct dxs_open_options from_a = { sizeof(from_a), DXS_OPEN_REQUIRE_PUBLISHER,
							USER_A, 0 };

	start_two_users();
	publish_with(C, ALL, for_everyone);
	act(B, OPEN_NAME, NAME);
	act(B, CALL, USER_B, .function = is_published_by);
	act(B, OPEN_NAME, NAME, .options = &from_a, .gives = DENIED, .words = "published by");
	act(B, OPEN_FENCE_NAME, NAME, .options = &from_a, .gives = DENIED, .words = "published by");

	act(C, CLOSE);
	publish_with(B, ALL, for_everyone);
	act(C, OPEN_NAME, NAME, .options = &from_a);
	act(C, CALL, USER_A, .function = is_published_by);

	struct dxs_fence_info info = { .struct_size = sizeof(info) };
	act(B, CREATE_FENCE);
	act(B, SHARE_FENCE, .name = "Global\\y", .attributes = for_everyone);
	act(A, OPEN_FENCE_NAME, .name = "Global\\y", .options = &from_a);
	assert_ok(dxs_fence_get_info(self.fence, &info));
	ck_assert_uint_eq(info.owner, USER_A);
}
