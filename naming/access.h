/* SPDX-License-Identifier: MIT */
/* Who may have what a name stands for. */
#pragma once

#include "util/base.h"

#include <dxshare/handle.h>
#include <sys/socket.h>

struct access_grant {
	uint32_t trustee; /* enum dxs_trustee */
	uint32_t id;
	uint32_t rights; /* DXS_ACCESS_READ and DXS_ACCESS_WRITE only, as all "rights" are */
};

/* Travels with a named handle, since whoever holds one answers for the name. */
struct access_list {
	uint64_t user_namespace; /* the one whose ids the grants use */
	uint32_t limit;		 /* the rights that the name was published with */
	uint32_t count;
	struct access_grant grants[DXS_MAX_GRANTS];
};
ASSERT_OFFSET(struct access_list, limit, 8);
ASSERT_OFFSET(struct access_list, count, 12);
ASSERT_OFFSET(struct access_list, grants, 16);
ASSERT_SIZE(struct access_list, 400);

/* Admits the publisher's user only. */
void access_list_init(struct access_list *list, uint32_t limit);

bool access_list_admits_others(const struct access_list *list);

/* The rights of the process at the other end of socket. owner is the publisher's user. */
uint32_t access_list_check(const struct access_list *list, uid_t owner, int socket,
			   const struct ucred *peer);
