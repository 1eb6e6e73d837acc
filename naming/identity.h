/* SPDX-License-Identifier: MIT */
/* Who this process is, and who is at the other end of a socket, by the kernel's word. */
#pragma once

#include <dxshare/result.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* getenv(), but NULL if it is empty, or if whoever set it may have fewer rights than we do. */
const char *identity_getenv(const char *variable);

/* The effective user as the parent user namespace numbers it, so that a sandbox's root meets us. */
dxs_result identity_session(uid_t user, uid_t *session);

/* Equal in two processes if user and group ids mean the same in both. 0 if unknown. */
uint64_t identity_user_namespace(void);

/* False for the stand-in that the kernel reports for every user that it cannot show to us. */
bool identity_is_known(uid_t user);

bool identity_peer_in_group(int socket, gid_t primary, gid_t group);
