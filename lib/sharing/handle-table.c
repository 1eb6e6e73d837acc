/* SPDX-License-Identifier: MIT */
#include "lib/sharing/handle-table.h"
#include "util/fd.h"
#include "util/process.h"
#include "util/report.h"

#include <dirent.h>
#include <fcntl.h>
#include <pthread.h>
#include <search.h>
#include <stdlib.h>
#include <sys/stat.h>

/* As on Windows: multiples of 4, with bits 30 and 31 clear. */
#define VALUE_MASK 0x3ffffffcU

struct slot {
	dxs_handle value; /* first, so that a pointer to a value will do as a key */
	struct handle_target target;
	int parked; /* open across exec for an inheritable handle, else -1 */
	ino_t parked_inode;
};

static void *slots;
static dxs_handle last_value;

static pthread_mutex_t adopting = PTHREAD_MUTEX_INITIALIZER;
static atomic_bool adopted;

static int compare(const void *a, const void *b)
{
	const dxs_handle left = *(const dxs_handle *)a, right = *(const dxs_handle *)b;

	return (left > right) - (left < right);
}

static struct slot *find(dxs_handle value)
{
	struct slot **found = tfind(&value, &slots, compare);

	return found ? *found : NULL;
}

void handle_target_finish(struct handle_target *target)
{
	/* In this order: the publication borrows the object's descriptors. */
	publication_unref(target->publication);
	object_unref(target->object);
	*target = (struct handle_target){ NULL, NULL, 0 };
}

void handle_target_get_share(const struct handle_target *target, struct share *share)
{
	object_get_share(target->object, share);
	share->rights = target->rights;
	share->publication = target->publication;
}

dxs_result handle_target_from_share(struct share *share, struct handle_target *target)
{
	*target = (struct handle_target){ NULL, NULL, share->rights };
	TRY(object_from_share(share, &target->object));
	target->publication = share->publication;

	const struct description *description = &target->object->description;
	if (description->type == DXS_OBJECT_FENCE ||
	    (description->shape.misc_flags & DXS_MISC_SHARED_NTHANDLE))
		return DXS_OK;
	handle_target_finish(target);
	return fail_peer(DXS_E_INVALIDARG, "the peer sent a resource that has no NT handles");
}

/* Values start anywhere and are not reused, so another process's or a closed one finds nothing. */
static dxs_result next_value(dxs_handle *value)
{
	dxs_result result = DXS_OK;

	process_lock();
	if (!last_value)
		result = random_bytes(&last_value, sizeof(last_value));
	do
		last_value = (last_value + 4) & VALUE_MASK;
	while (!last_value || find(last_value));
	*value = last_value;
	process_unlock();
	return result;
}

static ino_t inode_of(int fd)
{
	struct stat st;

	return fstat(fd, &st) == 0 ? st.st_ino : 0;
}

/* Consumes the target only if it succeeds. */
static dxs_result add_slot(dxs_handle value, struct handle_target *target, int parked)
{
	struct slot *slot = malloc(sizeof(*slot));

	if (!slot)
		return fail_memory();
	*slot = (struct slot){ value, *target, parked, parked >= 0 ? inode_of(parked) : 0 };

	process_lock();
	struct slot **place = tsearch(slot, &slots, compare);
	const bool added = place && *place == slot;
	process_unlock();

	if (!added) {
		free(slot);
		return fail_memory();
	}
	*target = (struct handle_target){ NULL, NULL, 0 };
	return DXS_OK;
}

static dxs_result insert(struct handle_target *target, bool inheritable, dxs_handle *handle)
{
	AUTO_CLOSE int parked = -1;
	dxs_handle value;

	TRY(next_value(&value));
	if (inheritable) {
		struct share share;

		handle_target_get_share(target, &share);
		share.handle = value;
		TRY(share_park(&share, &parked));
		if (fcntl(parked, F_SETFD, 0) < 0)
			return fail_errno("F_SETFD");
	}
	TRY(add_slot(value, target, parked));
	fd_take(&parked);
	*handle = value;
	return DXS_OK;
}

dxs_result handle_table_insert(struct handle_target *target, bool inheritable, dxs_handle *handle)
{
	handle_table_adopt_inherited();

	const dxs_result result = insert(target, inheritable, handle);
	handle_target_finish(target);
	return result;
}

dxs_result handle_table_get(dxs_handle handle, bool remove, dxs_result invalid,
			    struct handle_target *target)
{
	handle_table_adopt_inherited();

	process_lock();
	struct slot *slot = find(handle);
	if (slot && remove) {
		tdelete(slot, &slots, compare);
	} else if (slot) {
		object_ref(slot->target.object);
		publication_ref(slot->target.publication);
	}
	if (slot)
		*target = slot->target;
	process_unlock();

	if (!slot && handle_is_legacy(handle))
		return fail_with(invalid, "%#x is a legacy handle, not an NT handle", handle);
	if (!slot)
		return fail_with(
			invalid,
			"%#x is not an open handle of this process: it is closed, stale or "
			"another's",
			handle);
	if (remove) {
		/* Unless the program has closed the descriptor, and its number is now another's. */
		if (slot->parked >= 0 && inode_of(slot->parked) == slot->parked_inode)
			fd_close(&slot->parked);
		free(slot);
	}
	return DXS_OK;
}

static void adopt(int parked)
{
	struct handle_target target;
	struct share share;

	if (share_peek(parked, &share) != DXS_OK)
		return;
	const dxs_handle value = share.handle;
	if (!value || (value & ~VALUE_MASK)) {
		share_finish(&share);
		return;
	}
	if (handle_target_from_share(&share, &target) != DXS_OK)
		return;

	/* After a fork the handle is there already, but no longer holds its name. */
	process_lock();
	struct slot *slot = find(value);
	if (slot) {
		const struct handle_target copied = slot->target;

		slot->target = target;
		target = copied;
	}
	process_unlock();

	if (!slot)
		add_slot(value, &target, parked);
	handle_target_finish(&target);
}

static bool adopt_all(void)
{
	DIR *listing = opendir("/proc/thread-self/fd");

	if (!listing)
		return false;
	for (struct dirent *item; (item = readdir(listing));) {
		const int fd = item->d_name[0] == '.' ? -1 : (int)strtol(item->d_name, NULL, 10);

		if (fcntl(fd, F_GETFD) == 0 && share_is_parked(fd))
			adopt(fd);
	}
	closedir(listing);
	return true;
}

void handle_table_adopt_inherited(void)
{
	if (atomic_load(&adopted))
		return;
	pthread_mutex_lock(&adopting);
	if (!atomic_load(&adopted))
		atomic_store(&adopted, adopt_all());
	pthread_mutex_unlock(&adopting);
}

FORK_HOOK(adopt_again)
{
	pthread_mutex_init(&adopting, NULL);
	atomic_store(&adopted, false);
	last_value = 0;
}
