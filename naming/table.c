/* SPDX-License-Identifier: MIT */
#include "naming/table.h"
#include "naming/identity.h"
#include "util/base.h"
#include "util/clock.h"
#include "util/fd.h"
#include "util/process.h"
#include "util/report.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define DEFAULT_BASE "/dev/shm"
#define ENTRY_PREFIX "dxs-"
#define USER_PREFIX "dxshare-"
#define USER_PATH_SIZE (PATH_MAX + 32)
#define OPEN_FOLDER (O_RDONLY | O_DIRECTORY | O_CLOEXEC)
#define SERIAL_LOCK_TIMEOUT_MS 100

dxs_result table_init(struct table *table, const char *base)
{
	struct stat st;

	*table = (struct table){ .user_folder = UINT64_MAX };
	if (!base)
		base = identity_getenv("DXSHARE_RUNTIME_DIR");
	/* A sandbox without the default folder can still share by handle. */
	table->base = base ? realpath(base, NULL) : strdup(DEFAULT_BASE);
	if (!table->base && errno == ENOMEM)
		return fail_memory();
	if (!table->base)
		return fail(DXS_E_INVALIDARG, "the runtime folder %s: %s", base, strerror(errno));
	if (base && (stat(table->base, &st) < 0 || !S_ISDIR(st.st_mode)))
		return fail(DXS_E_INVALIDARG, "the runtime folder %s is not a folder", base);
	return DXS_OK;
}

dxs_result table_copy(struct table *copy, const struct table *table)
{
	*copy = (struct table){ strdup(table->base), table->user_folder, UINT_MAX };
	return copy->base ? DXS_OK : fail_memory();
}

void table_finish(struct table *table)
{
	free(table->base);
}

static bool is_private_folder(const struct stat *st, uid_t user)
{
	return S_ISDIR(st->st_mode) && st->st_uid == user && !(st->st_mode & 077);
}

/* Where the user's outer id is only a guess, a folder that the user owns already is better. */
static bool find_own_folder(const char *base, uid_t user, uid_t *number)
{
	DIR *listing = opendir(base);
	bool found = false;

	for (struct dirent *item; listing && (item = readdir(listing));) {
		const char *digits = item->d_name + strlen(USER_PREFIX);
		struct stat st;
		char *end;

		if (strncmp(item->d_name, USER_PREFIX, strlen(USER_PREFIX)) != 0)
			continue;
		const uid_t candidate = strtoul(digits, &end, 10);
		/* Release 1.0 may have left a folder 0 of this user's beside the right one. */
		if (end == digits || *end || (found && candidate - 1 >= *number - 1) ||
		    fstatat(dirfd(listing), item->d_name, &st, AT_SYMLINK_NOFOLLOW) < 0 ||
		    !is_private_folder(&st, user))
			continue;
		*number = candidate;
		found = true;
	}
	if (listing)
		closedir(listing);
	return found;
}

static int open_numbered(const struct table *table, uid_t number, char path[USER_PATH_SIZE])
{
	snprintf(path, USER_PATH_SIZE, "%s/" USER_PREFIX "%u", table->base, number);
	return open(path, OPEN_FOLDER | O_NOFOLLOW);
}

/* The number in the name of the user's folder, whether or not that exists. */
static dxs_result choose_number(const struct table *table, uid_t user, uid_t *number)
{
	char path[USER_PATH_SIZE];
	struct stat st;

	TRY(identity_outer_user(user, number));
	if (!identity_in_user_namespace() || !identity_is_known(user))
		return DXS_OK;

	AUTO_CLOSE int fd = open_numbered(table, *number, path);
	if ((fd >= 0 && fstat(fd, &st) == 0 && is_private_folder(&st, user)) ||
	    find_own_folder(table->base, user, number))
		return DXS_OK;
	/* A container's root, with a base folder of its own, is in no other root's way. */
	if (*number == UNKNOWN_USER && stat(table->base, &st) == 0 && st.st_uid == user)
		*number = 0;
	return DXS_OK;
}

static dxs_result open_user_area(struct table *table, bool create, int *dir)
{
	const uint64_t cached = atomic_load(&table->user_folder);
	const uid_t user = geteuid();
	char path[USER_PATH_SIZE];
	uid_t number = (uid_t)cached;
	AUTO_CLOSE int fd = cached >> 32 == user ? open_numbered(table, number, path) : -1;
	struct stat st;

	if (fd < 0) {
		TRY(choose_number(table, user, &number));
		fd = open_numbered(table, number, path);
	}
	if (fd < 0 && errno == ENOENT) {
		if (!create)
			return ABSENT;
		if (mkdir(path, 0700) < 0 && errno != EEXIST)
			return fail_errno("mkdir %s", path);
		fd = open_numbered(table, number, path);
	}
	if (fd < 0 && errno != ENOTDIR && errno != ELOOP && errno != EACCES)
		return fail_errno("open %s", path);
	if (fd < 0 || fstat(fd, &st) < 0 || !is_private_folder(&st, user))
		return fail_peer(DXS_E_ACCESSDENIED,
				 "%s is not a private folder of user %u: remove it, or choose "
				 "another runtime folder",
				 path, user);
	atomic_store(&table->user_folder, (uint64_t)user << 32 | number);
	*dir = fd_take(&fd);
	return DXS_OK;
}

dxs_result table_open_area(struct table *table, enum table_area area, bool create, int *dir)
{
	static const char protected_name[] = "dxshare-global";
	struct stat base_st, st;

	if (area == AREA_USER)
		return open_user_area(table, create, dir);

	AUTO_CLOSE int base = open(table->base, OPEN_FOLDER);
	if (base < 0 && errno == ENOENT && !create)
		return ABSENT;
	if (base < 0)
		return fail_errno("open %s", table->base);

	/* Anyone can make something of that name. It counts only as the administrator's folder. */
	if (area == AREA_GLOBAL && fstatat(base, protected_name, &st, AT_SYMLINK_NOFOLLOW) == 0 &&
	    S_ISDIR(st.st_mode) && fstat(base, &base_st) == 0 && st.st_uid == base_st.st_uid) {
		*dir = openat(base, protected_name, OPEN_FOLDER | O_NOFOLLOW);
		return *dir < 0 ? fail_errno("open %s/%s", table->base, protected_name) : DXS_OK;
	}
	*dir = fd_take(&base);
	return DXS_OK;
}

uint64_t table_hash(const char *key)
{
	/* FNV-1a. Records hold the whole key, so forging a collision is no more than squatting. */
	uint64_t hash = UINT64_C(0xcbf29ce484222325);

	while (*key)
		hash = (hash ^ (uint8_t)*key++) * UINT64_C(0x100000001b3);
	return hash;
}

struct table_file table_entry_file(uint64_t hash, unsigned slot)
{
	struct table_file file;

	snprintf(file.name, sizeof(file.name), ENTRY_PREFIX "%016" PRIx64 ".%x", hash, slot);
	return file;
}

struct table_file table_socket_file(const struct table_file *entry)
{
	struct table_file file;

	snprintf(file.name, sizeof(file.name), "%.26s.sock", entry->name);
	return file;
}

struct sockaddr_un table_socket_address(int dir, const struct table_file *entry)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	snprintf(address.sun_path, sizeof(address.sun_path), "%s",
		 fd_path(dir, table_socket_file(entry).name).text);
	return address;
}

bool table_parse_file(const char *name, struct table_file *file, uint64_t *hash)
{
	char *end;

	if (strncmp(name, ENTRY_PREFIX, strlen(ENTRY_PREFIX)) != 0)
		return false;
	*hash = strtoull(name + strlen(ENTRY_PREFIX), &end, 16);
	if (*end != '.')
		return false;
	*file = table_entry_file(*hash, strtoul(end + 1, NULL, 16) % SHARED_SLOTS);
	return !strcmp(file->name, name);
}

static dxs_result advance_serial(int dir, uint32_t *serial)
{
	AUTO_UNLOCK int fd = openat(dir, "serial", O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
	const uint64_t deadline = deadline_in(SERIAL_LOCK_TIMEOUT_MS);

	if (fd < 0)
		return fail_errno("opening the table's serial number");
	while (!fd_lock(fd, F_WRLCK, 0, 0)) {
		/* Its holder is stopped. A random number is nearly as good as the next one. */
		if (deadline_passed(deadline))
			return random_bytes(serial, sizeof(*serial));
		poll_until(-1, 0, clock_now() + 100 * NS_PER_US);
	}
	if (pread(fd, serial, sizeof(*serial), 0) != sizeof(*serial))
		TRY(random_bytes(serial, sizeof(*serial)));
	++*serial;
	TRY(check_file_size(sizeof(*serial)));
	if (pwrite(fd, serial, sizeof(*serial), 0) < 0)
		return fail_errno("writing the table's serial number");
	return DXS_OK;
}

dxs_result table_next_serial(struct table *table, uint32_t *serial)
{
	AUTO_CLOSE int dir = -1;

	TRY(table_open_area(table, AREA_USER, true, &dir));
	fork_guard_enter();
	const dxs_result result = advance_serial(dir, serial);
	fork_guard_leave();
	return result;
}
