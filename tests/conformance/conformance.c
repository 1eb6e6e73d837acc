/* SPDX-License-Identifier: MIT */
#include "tests/conformance/conformance.h"

const struct dxs_security_attributes *const for_everyone =
	GRANTING({ DXS_TRUSTEE_EVERYONE, 0, DXS_GENERIC_ALL });

__attribute__((constructor)) static void prepare(void)
{
	actors_start_gbm_once(C);
}

void start_two_users(void)
{
	actors_start(C);
	act(B, BECOME, USER_A);
	act(C, BECOME, USER_B, .group = GROUP_X);
}

enum action hand_over(enum actor_id to)
{
	const bool nt = own_desc().misc_flags & NT;

	act(A, nt ? SHARE : GET_LEGACY);
	act(to, TAKE_HANDLE);
	return nt ? OPEN : OPEN_LEGACY;
}

struct dxs_resource_desc own_desc(void)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };

	assert_ok(dxs_resource_get_desc(self.resource, &desc));
	return desc;
}

struct dxs_resource_info own_info(void)
{
	struct dxs_resource_info info = { .struct_size = sizeof(info) };

	assert_ok(dxs_resource_get_info(self.resource, &info));
	return info;
}

void put_under(enum actor_id who, const char *name, uint32_t seed)
{
	act(who, CREATE, NT_PLAIN);
	act(who, FILL, seed);
	act(who, SHARE, .name = name, .attributes = for_everyone);
}

void expect_under(enum actor_id who, const char *name, uint32_t seed)
{
	act(who, OPEN_NAME, .name = name);
	act(who, EXPECT, seed);
}
