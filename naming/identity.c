/* SPDX-License-Identifier: MIT */
#include "naming/identity.h"
#include "util/report.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/capability.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define OVERFLOW_UID 65534

static bool has_capabilities(void)
{
	cap_t held = cap_get_proc(), none = cap_init();
	bool has = true;

	if (held && none && cap_clear_flag(held, CAP_INHERITABLE) == 0)
		has = cap_compare(held, none) != 0;
	cap_free(held);
	cap_free(none);
	return has;
}

const char *identity_getenv(const char *variable)
{
	const char *value = secure_getenv(variable);

	/* secure_getenv() misses ambient capabilities. Root's environment is root's own. */
	if (!value || !*value || (getuid() != 0 && has_capabilities()))
		return NULL;
	return value;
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

dxs_result identity_session(uid_t user, uid_t *session)
{
	unsigned long length;

	errno = 0;
	if (look_up(user, session, &length))
		return DXS_OK;
	*session = user;
	/* A guess would put a sandbox's names where nobody outside looks. */
	if (errno == EMFILE || errno == ENFILE || errno == ENOMEM)
		return fail_errno("reading uid_map");
	return DXS_OK;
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
	return user != OVERFLOW_UID || (look_up(user, &outer, &length) && length == UINT32_MAX);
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
