/* SPDX-License-Identifier: MIT */
/* Who this process is, and who is at the other end of a socket, by the kernel's word. */
#pragma once

#include <dxshare/result.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* getenv(), but NULL if it is empty, or if whoever set it may have fewer rights than we do. */
const char *identity_getenv(const char *variable);

/* The kernel's stand-in for a user that it cannot show to us. */
#define UNKNOWN_USER 65534

/*
 * The id that user has outside all user namespaces. The kernel shows only the nearest mapping, so
 * in nested ones this is a guess, or UNKNOWN_USER. It is 0 only for the machine's root.
 */
dxs_result identity_outer_user(uid_t user, uid_t *outer);
bool identity_in_user_namespace(void);
bool identity_in_group(gid_t group);

/* Equal in two processes if user and group ids mean the same in both. 0 if unknown. */
uint64_t identity_user_namespace(void);

/* False for that stand-in. */
bool identity_is_known(uid_t user);

bool identity_peer_in_group(int socket, gid_t primary, gid_t group);
