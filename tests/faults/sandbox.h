/* SPDX-License-Identifier: MIT */
/* Namespaces, set up as container runtimes do. */
#pragma once

#include <sys/types.h>

/* Why an ordinary user cannot have them here, or NULL. */
const char *sandbox_unavailable(void);

/* From here on, mounts are this process's and its children's alone. */
void sandbox_own_mounts(void);

/*
 * namespaces is CLONE_NEW* flags. In a new user namespace the caller's user is root. With a new
 * PID namespace it is a child that returns, and the caller ends as that child does.
 */
void sandbox_enter(int namespaces);

/* Only a user namespace, in which the caller's user and group have that id. */
void sandbox_enter_as(uid_t user);

/* Enters a user namespace that may have no inotify "instances", or no "watches". */
void sandbox_forbid_inotify(const char *limit);
