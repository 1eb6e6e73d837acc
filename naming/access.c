/* SPDX-License-Identifier: MIT */
#include "naming/access.h"
#include "naming/identity.h"

void access_list_init(struct access_list *list, uint32_t limit)
{
	*list = (struct access_list){
		.limit = limit,
		.count = 1,
		.grants = { { DXS_TRUSTEE_OWNER, 0, DXS_ACCESS_READ_WRITE } },
	};
}

bool access_list_admits_others(const struct access_list *list)
{
	for (uint32_t i = 0; i < list->count; i++) {
		if (list->grants[i].trustee != DXS_TRUSTEE_OWNER)
			return true;
	}
	return false;
}

static bool ids_apply(const struct access_list *list, const struct ucred *peer)
{
	return list->user_namespace && list->user_namespace == identity_user_namespace() &&
	       identity_is_known(peer->uid);
}

static bool covers(const struct access_list *list, const struct access_grant *grant, uid_t owner,
		   int socket, const struct ucred *peer)
{
	switch (grant->trustee) {
	case DXS_TRUSTEE_OWNER:
		return peer->uid == owner && identity_is_known(owner);
	case DXS_TRUSTEE_USER:
		return peer->uid == grant->id && ids_apply(list, peer);
	case DXS_TRUSTEE_GROUP:
		return identity_peer_in_group(socket, peer->gid, grant->id) &&
		       ids_apply(list, peer);
	case DXS_TRUSTEE_EVERYONE:
		return true;
	default:
		return false;
	}
}

uint32_t access_list_check(const struct access_list *list, uid_t owner, int socket,
			   const struct ucred *peer)
{
	uint32_t rights = 0;

	for (uint32_t i = 0; i < list->count; i++) {
		if (covers(list, &list->grants[i], owner, socket, peer))
			rights |= list->grants[i].rights;
	}
	return rights & list->limit;
}
