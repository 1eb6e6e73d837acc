/* SPDX-License-Identifier: MIT */
#include "naming/identity.h"
#include "util/base.h"
#include "util/report.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/capability.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

/*
 * Logins and compositors are given these as a matter of course. None of them opens a file or a
 * device that the user could not, which is all that the environment could steer the library to.
 */
static const cap_value_t harmless[] = { CAP_WAKE_ALARM, CAP_BLOCK_SUSPEND, CAP_SYS_NICE,
					CAP_IPC_LOCK, CAP_NET_BIND_SERVICE };

static bool is_privileged(void)
{
	cap_t held = cap_get_proc(), none = cap_init();
	bool privileged = true;

	if (held && none && cap_clear_flag(held, CAP_INHERITABLE) == 0 &&
	    cap_clear_flag(held, CAP_EFFECTIVE) == 0 &&
	    cap_set_flag(held, CAP_PERMITTED, ARRAY_SIZE(harmless), harmless, CAP_CLEAR) == 0)
		privileged = cap_compare(held, none) != 0;
	cap_free(held);
	cap_free(none);
	return privileged;
}

const char *identity_getenv(const char *variable)
{
	const char *value = getenv(variable);

	if (!value || !*value)
		return NULL;
	/* secure_getenv() misses ambient capabilities. Root's environment is root's own. */
	if (secure_getenv(variable) && (getuid() == 0 || !is_privileged()))
		return value;
	dxs_report(DXS_FAULT_CALLER, DXS_E_ACCESSDENIED,
		   "%s is ignored, because the program is set-user-ID or has capabilities",
		   variable);
	return NULL;
}

/* The line of uid_map that covers user: its outer id, and the length of its range. */
static bool look_up(uid_t user, uid_t *outer, unsigned long *length)
{
	FILE *map = fopen("/proc/thread-self/uid_map", "re");
	unsigned long inside, outside;
	bool found = false;

	if (!map)
		return false;
	while (!found && fscanf(map, "%lu %lu %lu", &inside, &outside, length) == 3) {
		found = user >= inside && user - inside < *length;
		*outer = outside + (user - inside);
	}
	fclose(map);
	return found;
}

/* /proc belongs to the machine's root, under whatever number this namespace has for that user. */
static bool is_real_root(uid_t user)
{
	struct stat st;

	return stat("/proc", &st) == 0 && st.st_uid == user && user != UNKNOWN_USER;
}

dxs_result identity_outer_user(uid_t user, uid_t *outer)
{
	unsigned long length;

	errno = 0;
	if (!look_up(user, outer, &length)) {
		*outer = user;
		/* A guess would put a sandbox's names where nobody outside looks. */
		if (errno == EMFILE || errno == ENFILE || errno == ENOMEM)
			return fail_errno("reading uid_map");
	} else if (is_real_root(user)) {
		*outer = 0;
	} else if (*outer == 0) {
		/* That root is a namespace's too. Such sandboxes give the user its own id back. */
		*outer = user ? user : UNKNOWN_USER;
	}
	return DXS_OK;
}

bool identity_in_user_namespace(void)
{
	unsigned long length;
	uid_t outer;

	return look_up(geteuid(), &outer, &length) && length != UINT32_MAX;
}

bool identity_in_group(gid_t group)
{
	const int room = getgroups(0, NULL);
	gid_t *groups = room > 0 ? malloc(room * sizeof(*groups)) : NULL;
	bool found = getegid() == group;

	for (int i = groups ? getgroups(room, groups) : 0; i > 0; i--)
		found |= groups[i - 1] == group;
	free(groups);
	return found;
}

uint64_t identity_user_namespace(void)
{
	struct stat st;

	if (stat("/proc/thread-self/ns/user", &st) == 0)
		return st.st_ino;
	return errno == ENOENT ? 1 : 0; /* a kernel without user namespaces has just the one */
}

bool identity_is_known(uid_t user)
{
	unsigned long length;
	uid_t outer;

	/* Where every id is mapped, it can only be the real "nobody". */
	return user != UNKNOWN_USER || (look_up(user, &outer, &length) && length == UINT32_MAX);
}

bool identity_peer_in_group(int socket, gid_t primary, gid_t group)
{
	socklen_t size = 0;
	bool found = false;

	if (primary == group)
		return true;
	if (getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, NULL, &size) == 0 || errno != ERANGE)
		return false;

	gid_t *groups = malloc(size);
	if (groups && getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, groups, &size) == 0) {
		for (size_t i = 0; i < size / sizeof(*groups); i++)
			found |= groups[i] == group;
	}
	free(groups);
	return found;
}
