/* SPDX-License-Identifier: MIT */
#include "naming/entry.h"
#include "util/discard.h"
#include "util/process.h"
#include "util/report.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Anyone may have put anything under an entry's name. */
#define OPEN_UNTRUSTED (O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY)

bool record_is_readable(const struct record *record, size_t size, uint64_t hash)
{
	return size == sizeof(*record) && record->header.magic == RECORD_MAGIC &&
	       record->header.min_version <= FORMAT_VERSION &&
	       memchr(record->key, '\0', sizeof(record->key)) && table_hash(record->key) == hash;
}

static bool is_inside(const struct table_boundary *boundary, const struct stat *st)
{
	return !boundary ||
	       ((!(boundary->flags & DXS_BOUNDARY_USER) || st->st_uid == boundary->user) &&
		(!(boundary->flags & DXS_BOUNDARY_GROUP) || st->st_gid == boundary->group));
}

dxs_result entry_read(int dir, const struct table_file *file, uint64_t hash,
		      const struct table_boundary *boundary, struct table_entry *entry)
{
	AUTO_CLOSE int fd = openat(dir, file->name, O_RDONLY | OPEN_UNTRUSTED);
	struct stat st;

	entry->file = *file;
	entry->state = ENTRY_ABSENT;
	entry->readable = false;
	if (fd < 0 && (errno == EMFILE || errno == ENFILE || errno == ENOMEM))
		return fail_errno("opening table entry %s", file->name);
	if (fd < 0)
		return DXS_OK;

	const off_t lock = fd_lock_length(fd, 0);
	if (lock < 0 || fstat(fd, &st) < 0 || !S_ISREG(st.st_mode) || !is_inside(boundary, &st))
		return DXS_OK;
	entry->state = lock == 0 ? ENTRY_DEAD : lock == LOCK_LIVE ? ENTRY_LIVE : ENTRY_CLAIMED;
	entry->owner = st.st_uid;
	entry->changed = (uint64_t)st.st_ctim.tv_sec * 1000000000 + st.st_ctim.tv_nsec;
	if (entry->state == ENTRY_LIVE) {
		memset(&entry->record, 0, sizeof(entry->record.header));
		entry->readable = record_is_readable(
			&entry->record, pread(fd, &entry->record, sizeof(entry->record), 0), hash);
	}
	return DXS_OK;
}

dxs_result entry_find(int dir, const struct table_key *key, int skip, struct table_entry *entry)
{
	const uint64_t hash = table_hash(key->text);
	struct table_entry other;

	entry->state = ENTRY_ABSENT;
	for (int slot = 0; slot < (int)table_slots(key->area); slot++) {
		const struct table_file file = table_entry_file(hash, slot);

		if (slot == skip)
			continue;
		TRY(entry_read(dir, &file, hash, &key->boundary, &other));
		if (other.state == ENTRY_DEAD)
			entry_reap(dir, &file);
		if (other.state <= ENTRY_DEAD)
			continue;
		/* Two are live only if one was planted, and change times cannot be set back. */
		if (other.state > entry->state ||
		    (other.state == entry->state && other.changed < entry->changed))
			*entry = other;
	}
	return DXS_OK;
}

void entry_reap(int dir, const struct table_file *file)
{
	struct stat st;

	fork_guard_enter();
	int fd = openat(dir, file->name, O_RDWR | OPEN_UNTRUSTED);
	/* Only the holder of the lock unlinks, so a linked file is still the one of that name. */
	if (fd >= 0 && fd_lock(fd, F_WRLCK, 0, LOCK_CLAIMED) && fstat(fd, &st) == 0 &&
	    st.st_nlink) {
		unlinkat(dir, table_socket_file(file).name, 0);
		unlinkat(dir, file->name, 0);
	}
	fd_unlock_and_close(&fd);
	fork_guard_leave();
}

void entry_release(int *fd, bool last)
{
	/* Whoever received the name from a peer has only the descriptor to go by. */
	char path[PATH_MAX];
	const ssize_t length = readlink(fd_path(*fd, NULL).text, path, sizeof(path) - 1);
	struct table_file file;
	struct table_entry entry;
	uint64_t hash;

	if (last)
		fd_unlock_and_close(fd);
	else
		fd_close_untrusted(fd);
	path[length > 0 ? length : 0] = '\0';
	char *slash = strrchr(path, '/');
	if (!slash || !table_parse_file(slash + 1, &file, &hash))
		return;
	slash[1] = '\0';

	AUTO_CLOSE int dir = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
	report_mute();
	if (dir >= 0 && entry_read(dir, &file, hash, NULL, &entry) == DXS_OK &&
	    entry.state == ENTRY_DEAD)
		entry_reap(dir, &file);
	report_unmute();
}

dxs_result entry_for_each_file(int dir,
			       dxs_result (*visit)(void *data, const struct table_file *file,
						   uint64_t hash),
			       void *data)
{
	AUTO_CLOSE int fd = openat(dir, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	DIR *listing = fd < 0 ? NULL : fdopendir(fd);
	dxs_result result = DXS_OK;
	struct table_file file;
	uint64_t hash;

	if (!listing)
		return fail_errno("listing the name table");
	fd_take(&fd);
	for (struct dirent *item; result == DXS_OK && (item = readdir(listing));) {
		if (table_parse_file(item->d_name, &file, &hash))
			result = visit(data, &file, hash);
	}
	closedir(listing);
	return result;
}

struct walk {
	int dir;
	dxs_result (*visit)(void *data, const struct table_entry *entry);
	void *data;
};

static dxs_result walk_file(void *data, const struct table_file *file, uint64_t hash)
{
	const struct walk *walk = data;
	struct table_entry entry;

	TRY(entry_read(walk->dir, file, hash, NULL, &entry));
	if (entry.state == ENTRY_DEAD)
		entry_reap(walk->dir, file);
	return entry.readable ? walk->visit(walk->data, &entry) : DXS_OK;
}

dxs_result entry_for_each(int dir, dxs_result (*visit)(void *data, const struct table_entry *entry),
			  void *data)
{
	struct walk walk = { dir, visit, data };

	return entry_for_each_file(dir, walk_file, &walk);
}
