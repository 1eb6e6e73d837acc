/* SPDX-License-Identifier: MIT */
/* Files that someone else has put where the table's belong. */
#include "tests/faults/census.h"
#include "tests/faults/forger.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define NAME "Global\\frame"
#define TREASURE "precious"

static void enter_runtime_dir(void)
{
	ck_assert_int_eq(chdir(test_runtime_dir()), 0);
	umask(0);
}

static void make_file(const char *path)
{
	const int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

	ck_assert_int_eq(write(fd, TREASURE, sizeof(TREASURE)), sizeof(TREASURE));
	close(fd);
}

static void make_fifo(const char *path)
{
	ck_assert_int_eq(mkfifo(path, 0666), 0);
}

static void make_open_folder(const char *path)
{
	ck_assert_int_eq(mkdir(path, 0777), 0);
}

static void link_to_target(const char *path)
{
	ck_assert_int_eq(symlink("target", path), 0);
}

static void link_to_nothing(const char *path)
{
	ck_assert_int_eq(symlink("nothing", path), 0);
}

static void (*const squats[])(const char *path) = {
	make_file, make_fifo, make_open_folder, link_to_target, link_to_nothing,
};

static const char *user_folder(void)
{
	static char path[32];

	snprintf(path, sizeof(path), "dxshare-%u", geteuid());
	return path;
}

static void expect_only_local_names_refused(void)
{
	struct dxs_device *device = test_device(0);
	dxs_handle handle;

	assert_error(try_publish(device, "frame", &handle), DXS_E_ACCESSDENIED,
		     "not a private folder");
	assert_error(open_as(BLOCKING, device, "frame", PATIENCE_MS), DXS_E_ACCESSDENIED,
		     "not a private folder");
	ck_assert_int_eq(census_take().table_files, 0);
	ck_assert_int_lt(access("nothing", F_OK), 0);

	assert_ok(try_publish(device, NAME, &handle));
	expect_served(NAME);
}

TEST_EACH(as_the_users_folder, NEEDS_NOTHING, squats)
{
	enter_runtime_dir();
	ck_assert_int_eq(mkdir("target", 0700), 0);
	squats[_i](user_folder());
	expect_only_local_names_refused();
}

/* Root could enter it, so only the owner check stands in the way. */
TEST(a_strangers_folder_as_the_users, NEEDS_ROOT)
{
	enter_runtime_dir();
	ck_assert_int_eq(mkdir(user_folder(), 0700), 0);
	ck_assert_int_eq(chown(user_folder(), USER_A, USER_A), 0);
	expect_only_local_names_refused();
}

static void expect_global_names_in_place(void)
{
	dxs_handle handle;

	assert_ok(try_publish(test_device(0), NAME, &handle));
	ck_assert_ptr_eq(strchr(table_paths().entry + strlen(test_runtime_dir()) + 1, '/'), NULL);
	expect_served(NAME);
}

TEST_EACH(as_the_protected_folder, NEEDS_ROOT, squats)
{
	enter_runtime_dir();
	ck_assert_int_eq(mkdir("target", 0777), 0);
	squats[_i]("dxshare-global");
	ck_assert_int_eq(lchown("dxshare-global", USER_A, USER_A), 0);
	expect_global_names_in_place();
}

/* Where the name's first slot is, found by using it once. */
static struct table_paths paths_of_name(void)
{
	struct dxs_device *device = test_device(0);
	dxs_handle handle;

	assert_ok(try_publish(device, NAME, &handle));
	const struct table_paths paths = table_paths();
	assert_ok(dxs_handle_close(handle));
	dxs_device_destroy(device);
	return paths;
}

static void expect_name_works(struct dxs_device *device)
{
	dxs_handle handle;

	assert_error(open_as(BLOCKING, device, NAME, PATIENCE_MS), DXS_E_INVALIDARG, "not found");
	assert_ok(try_publish(device, NAME, &handle));
	ck_assert_uint_eq(count_live_names(device), 1);
	expect_served(NAME);
	assert_ok(dxs_handle_close(handle));
}

static void squat_on(const char *path, int row)
{
	struct stat st;

	enter_runtime_dir();
	make_file("target");
	squats[row](path);
	if (geteuid() == 0) {
		ck_assert_int_eq(lchown(path, USER_A, USER_A), 0);
		become_user(USER_B, 0);
	}
	expect_name_works(test_device(0));
	ck_assert(stat("target", &st) == 0 && st.st_size == sizeof(TREASURE));
	ck_assert_int_lt(access("nothing", F_OK), 0);
}

TEST_EACH(as_an_entry, NEEDS_NOTHING, squats)
{
	const struct table_paths paths = paths_of_name();

	squat_on(paths.entry, _i);
}

TEST_EACH(as_an_entrys_socket, NEEDS_NOTHING, squats)
{
	const struct table_paths paths = paths_of_name();

	squat_on(paths.socket, _i);
}

TEST(in_every_slot, NEEDS_NOTHING)
{
	struct dxs_device *device = test_device(0);
	struct table_paths paths = paths_of_name();
	dxs_handle handle;

	for (unsigned slot = 0; slot < SHARED_SLOTS; slot++) {
		sprintf(strrchr(paths.entry, '.'), ".%x", slot);
		make_fifo(paths.entry);
	}
	assert_error(try_publish(device, NAME, &handle), DXS_E_ACCESSDENIED, "slots");
	assert_ok(try_publish(device, "Global\\other", &handle));
}

static void plant_locked(const char *path, short type, off_t length)
{
	const struct flock lock = { .l_type = type, .l_len = length };

	make_file(path);
	ck_assert_int_eq(fcntl(open(path, O_RDWR | O_CLOEXEC), F_OFD_SETLK, &lock), 0);
}

/* Anyone who can read an entry can do this to it once it is dead. */
TEST(a_read_lock_on_a_dead_entry, NEEDS_NOTHING)
{
	struct dxs_device *device = test_device(0);
	const struct table_paths paths = paths_of_name();

	plant_locked(paths.entry, F_RDLCK, 0);
	expect_name_works(device);
}

TEST(a_claim_that_never_ends, NEEDS_NOTHING)
{
	struct dxs_device *device;
	dxs_handle handle;

	assert_ok(try_device(BRIEF_MS, &device));
	const struct table_paths paths = paths_of_name();

	plant_locked(paths.entry, F_WRLCK, LOCK_CLAIMED);
	assert_runs_out(try_publish(device, NAME, &handle), DXS_ERROR_WAIT_TIMEOUT, "stuck");
	assert_error(open_as(BLOCKING, device, NAME, PATIENCE_MS), DXS_E_INVALIDARG, "not found");
	ck_assert_int_eq(census_take().table_files, 1);
}

TEST(a_live_entry_of_nonsense, NEEDS_NOTHING)
{
	struct dxs_device *device = test_device(0);
	const struct table_paths paths = paths_of_name();
	dxs_handle handle;

	plant_locked(paths.entry, F_WRLCK, LOCK_LIVE);
	assert_error(open_as(BLOCKING, device, NAME, PATIENCE_MS), DXS_E_INVALIDARG, "malformed");
	assert_error(try_publish(device, NAME, &handle), DXS_ERROR_NAME_ALREADY_EXISTS, "in use");
	ck_assert_uint_eq(count_live_names(device), 0);
}

static const uint16_t oldest_readers[] = { FORMAT_VERSION, FORMAT_VERSION + 1 };

TEST_EACH(an_entry_of_a_newer_version, NEEDS_NOTHING, oldest_readers)
{
	const struct format_header header = { RECORD_MAGIC, FORMAT_VERSION + 1, oldest_readers[_i],
					      sizeof(struct record) + 64 };
	const bool compatible = header.min_version == FORMAT_VERSION;
	struct dxs_device *device = test_device(0);
	dxs_handle handle, second;

	assert_ok(try_publish(device, NAME, &handle));
	const int fd = open(table_paths().entry, O_WRONLY | O_CLOEXEC);
	ck_assert_int_eq(write(fd, &header, sizeof(header)), sizeof(header));
	ck_assert_int_eq(ftruncate(fd, header.size), 0);

	assert_error(open_as(BLOCKING, device, NAME, PATIENCE_MS),
		     compatible ? DXS_OK : DXS_ERROR_UNSUPPORTED,
		     compatible ? NULL : "needs format version");
	ck_assert_uint_eq(count_live_names(device), compatible);
	/* Whether or not it can be read, it must not be taken for dead. */
	assert_result(try_publish(device, NAME, &second), DXS_ERROR_NAME_ALREADY_EXISTS);
}
