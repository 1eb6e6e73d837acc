/* SPDX-License-Identifier: MIT */
/*
 * Each case is named after the rules that it checks, and README.md has the key to their ids.
 * Expectations come from Direct3D's documentation and from tests run on Windows, except where
 * docs/direct3d.md lists a difference.
 */
#pragma once

#include "tests/support/actor.h"

#define JOIN_(a, b) a##b
#define JOIN(a, b) JOIN_(a, b)

#define CASES(body, needs, count, title)                                                           \
	static void body(int _i);                                                                  \
	__attribute__((constructor)) static void JOIN(body, _register)(void)                       \
	{                                                                                          \
		static const TTest test = { "row", body, __FILE__, __LINE__ };                     \
                                                                                                   \
		for (size_t i = 0; i < (count); i++)                                               \
			test_register_row(title, &test, needs, i);                                 \
	}                                                                                          \
	static void body(int _i __attribute__((unused)))

#define CASE(title, needs) CASES(JOIN(case_, __LINE__), needs, 1, title)
/* A case for each row of a table, whose index is _i and whose title is its member of that name. */
#define CASE_EACH(table, needs) CASES(table##_case, needs, ARRAY_SIZE(table), (table)[i].title)

#define SHARED DXS_MISC_SHARED
#define KEYED DXS_MISC_SHARED_KEYEDMUTEX
#define NT DXS_MISC_SHARED_NTHANDLE
#define EXTENDED DXS_DEVICE_EXTENDED_SHARING
/* What a refusal must say if that flag would have avoided it. */
#define NAMES_THE_FLAG "DXS_DEVICE_EXTENDED_SHARING"

#define DENIED DXS_E_ACCESSDENIED
#define INVALID_ARG DXS_E_INVALIDARG
#define INVALID_CALL DXS_ERROR_INVALID_CALL

#define NOT_FOUND .gives = INVALID_ARG, .words = "not found"
#define TAKEN .gives = DXS_ERROR_NAME_ALREADY_EXISTS

/* Security attributes with these struct dxs_grant, for the initialiser of a static pointer. */
#define GRANTING(...)                                                                              \
	(&(const struct dxs_security_attributes){                                                  \
		.struct_size = sizeof(struct dxs_security_attributes),                             \
		.grant_count = ARRAY_SIZE(((const struct dxs_grant[]){ __VA_ARGS__ })),            \
		.grants = (const struct dxs_grant[]){ __VA_ARGS__ } })

extern const struct dxs_security_attributes *const for_everyone;

/* Starts B and C as two users other than root. C is also in GROUP_X. */
void start_two_users(void);

/* Gives an actor a handle of the right kind to A's resource, and returns the action that opens it.
 */
enum action hand_over(enum actor_id to);

/* A new texture, filled from seed, that everyone may open by that name. */
void put_under(enum actor_id who, const char *name, uint32_t seed);
void expect_under(enum actor_id who, const char *name, uint32_t seed);

struct dxs_resource_desc own_desc(void);
struct dxs_resource_info own_info(void);
