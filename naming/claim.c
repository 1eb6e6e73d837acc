/* SPDX-License-Identifier: MIT */
#include "naming/claim.h"
#include "naming/entry.h"
#include "naming/identity.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/report.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define LISTEN_BACKLOG 512
#define SWEEP_LIVE_LIMIT 64

/* DXS_OK with the slot locked; NOT_OURS; PENDING if it is contended. */
static dxs_result take_slot(int dir, const struct table_file *file, int *entry)
{
	const int flags = O_RDWR | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY;
	AUTO_UNLOCK int fd = openat(dir, file->name, flags | O_CREAT | O_EXCL, 0644);
	struct stat st;

	if (fd < 0 && errno == EACCES)
		return fail(DXS_E_ACCESSDENIED,
			    "the namespace is protected: user %u may not create names in it",
			    geteuid());
	if (fd < 0 && errno != EEXIST)
		return fail_errno("creating table entry %s", file->name);
	if (fd < 0)
		fd = openat(dir, file->name, flags);
	if (fd < 0)
		return errno == ENOENT ? PENDING : NOT_OURS;

	if (fstat(fd, &st) < 0 || !S_ISREG(st.st_mode) || st.st_uid != geteuid())
		return NOT_OURS;
	if (!fd_lock(fd, F_WRLCK, 0, LOCK_CLAIMED))
		return errno == EAGAIN ? PENDING : fail_errno("locking table entry %s", file->name);
	if (fstat(fd, &st) < 0 || st.st_nlink == 0)
		return PENDING; /* reaped before we had the lock */
	if (unlinkat(dir, table_socket_file(file).name, 0) < 0 && errno != ENOENT) {
		unlinkat(dir, file->name, 0);
		return NOT_OURS;
	}
	*entry = fd_take(&fd);
	return DXS_OK;
}

static dxs_result listen_at(int dir, const struct table_file *entry, bool admit_others,
			    int *listener)
{
	const struct table_file file = table_socket_file(entry);
	const struct sockaddr_un address = table_socket_address(dir, entry);
	AUTO_CLOSE int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);

	if (fd < 0)
		return fail_errno("socket");
	if (bind(fd, (const struct sockaddr *)&address, sizeof(address)) < 0)
		return fail_errno("bind %s", address.sun_path);
	if (fchmodat(dir, file.name, admit_others ? 0666 : 0600, 0) < 0)
		return fail_errno("chmod %s", address.sun_path);
	if (listen(fd, LISTEN_BACKLOG) < 0)
		return fail_errno("listen");
	*listener = fd_take(&fd);
	return DXS_OK;
}

static dxs_result go_live(int dir, const struct table_file *file, int entry,
			  const struct claim_request *request, int *listener)
{
	struct record record = {
		.header = { RECORD_MAGIC, FORMAT_VERSION, FORMAT_VERSION, sizeof(record) },
		.tag = request->tag,
		.instance = request->instance,
	};

	snprintf(record.key, sizeof(record.key), "%s", request->key->text);
	if (!record.instance)
		TRY(random_bytes(&record.instance, sizeof(record.instance)));
	TRY(check_file_size(sizeof(record)));
	errno = ENOSPC; /* what a short write means */
	if (pwrite(entry, &record, sizeof(record), 0) != sizeof(record))
		return fail_errno("writing table entry %s", file->name);
	TRY(listen_at(dir, file, request->admit_others, listener));

	fd_lock(entry, F_UNLCK, LOCK_LIVE, 0);
	/* Locks raise no inotify event. This one tells watchers to look. */
	futimens(entry, NULL);
	return DXS_OK;
}

/* Shows the claim to every user before it looks for theirs, so two rivals cannot both miss. */
static dxs_result show_claim(int entry, const struct table_boundary *boundary)
{
	if (fchmod(entry, 0644) < 0)
		return fail_errno("chmod of a table entry");
	if ((boundary->flags & DXS_BOUNDARY_GROUP) && fchown(entry, -1, boundary->group) < 0)
		return fail_errno("giving a table entry to group %u", boundary->group);
	return DXS_OK;
}

static dxs_result check_rivals(int dir, const struct claim_request *request, int own_slot)
{
	struct table_entry rival;

	TRY(entry_find(dir, request->key, own_slot, &rival));
	if (rival.state == ENTRY_LIVE &&
	    (deadline_passed(request->outwait_until) || request->is_held_here(request->key)))
		return fail(DXS_ERROR_NAME_ALREADY_EXISTS, "the name \"%s\" is in use, by user %u",
			    request->name, rival.owner);
	return rival.state >= ENTRY_CLAIMED ? PENDING : DXS_OK;
}

/* Whoever meets another claim withdraws, and gives PENDING. */
static dxs_result attempt(int dir, const struct claim_request *request, int *entry, int *listener)
{
	const uint64_t hash = table_hash(request->key->text);
	const int slots = table_slots(request->key->area);
	dxs_result result = NOT_OURS;
	bool contended = false;
	struct table_file file;
	int slot = -1;

	while (result == NOT_OURS && ++slot < slots) {
		file = table_entry_file(hash, slot);
		result = take_slot(dir, &file, entry);
		/* It may be a stranger's read lock, which must cost only this slot. */
		if (result == PENDING) {
			contended = true;
			result = NOT_OURS;
		}
	}
	if (result == NOT_OURS) {
		TRY(check_rivals(dir, request, -1));
		return contended ? PENDING
				 : fail_peer(DXS_E_ACCESSDENIED,
					     "other users' files fill the table's slots for \"%s\"",
					     request->name);
	}
	TRY(result);

	result = show_claim(*entry, &request->key->boundary);
	if (result == DXS_OK)
		result = check_rivals(dir, request, slot);
	if (result == DXS_OK)
		result = go_live(dir, &file, *entry, request, listener);
	if (result != DXS_OK) {
		unlinkat(dir, table_socket_file(&file).name, 0);
		unlinkat(dir, file.name, 0);
		fd_unlock_and_close(entry);
	}
	return result;
}

static dxs_result count_live(void *data, const struct table_entry *entry)
{
	unsigned *live = data;

	(void)entry;
	return ++*live < SWEEP_LIVE_LIMIT ? DXS_OK : SEEN_ENOUGH;
}

/* Killed processes leave files behind. Each device clears them once, without wading far. */
static void sweep(struct table *table, enum table_area area, int dir)
{
	unsigned live = 0;

	if (atomic_fetch_or(&table->swept, 1U << area) & 1U << area)
		return;
	report_mute();
	entry_for_each(dir, count_live, &live);
	report_unmute();
}

/* Only for the message. Openers go by who owns the entry, which is the kernel's word. */
static dxs_result check_boundary(const struct claim_request *request)
{
	const struct table_boundary *boundary = &request->key->boundary;

	if (((boundary->flags & DXS_BOUNDARY_USER) && boundary->user != geteuid()) ||
	    ((boundary->flags & DXS_BOUNDARY_GROUP) && !identity_in_group(boundary->group)))
		return fail(DXS_E_ACCESSDENIED,
			    "\"%s\" can be created only from inside the namespace's boundary",
			    request->name);
	return DXS_OK;
}

dxs_result claim(struct table *table, const struct claim_request *request, int *entry,
		 int *listener)
{
	AUTO_CLOSE int dir = -1;
	uint64_t window = 200 * NS_PER_US;

	TRY(check_boundary(request));
	TRY(table_open_area(table, request->key->area, true, &dir));
	sweep(table, request->key->area, dir);

	for (;;) {
		const bool last = deadline_passed(request->deadline);
		const dxs_result result = attempt(dir, request, entry, listener);
		uint32_t pause;

		if (result != PENDING)
			return result;
		if (last)
			return fail_peer(DXS_ERROR_WAIT_TIMEOUT,
					 "another process is stuck while claiming \"%s\"",
					 request->name);
		TRY(random_bytes(&pause, sizeof(pause)));
		poll_until(-1, 0, earlier(request->deadline, clock_now() + pause % window));
		window = earlier(window * 2, 20 * NS_PER_MS);
	}
}
