/* SPDX-License-Identifier: MIT */
#include "tools/output.h"
#include "tools/cli.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct target {
	bool direct;
	mode_t mode;
	char file[PATH_MAX]; /* behind any symbolic links */
	char temporary[PATH_MAX + 16];
};

static int fail_errno(const char *path)
{
	return cli_fail("cannot write %s: %s", path, strerror(errno));
}

/* Sets errno if it fails. */
static bool find_target(const char *path, struct target *target)
{
	const mode_t mask = umask(0);
	struct stat st;

	umask(mask);
	*target = (struct target){ .direct = !strcmp(path, "-"), .mode = 0666 & ~mask };
	if (target->direct)
		return true;
	if (stat(path, &st) == 0) {
		errno = EISDIR;
		if (S_ISDIR(st.st_mode) || access(path, W_OK) < 0)
			return false;
		target->direct = !S_ISREG(st.st_mode);
		target->mode = st.st_mode & 0777;
		if (target->direct)
			return true;
		if (!realpath(path, target->file))
			return false;
	} else if (errno != ENOENT || !*path || path[strlen(path) - 1] == '/') {
		return false;
	} else {
		snprintf(target->file, sizeof(target->file), "%s", path);
	}

	char copy[PATH_MAX];
	const char *folder = dirname(memcpy(copy, target->file, sizeof(copy)));
	snprintf(target->temporary, sizeof(target->temporary), "%s/.dxshare-XXXXXX", folder);
	return access(folder, W_OK | X_OK) == 0;
}

int output_check(const char *path)
{
	struct target target;

	if (!strcmp(path, "-") && isatty(STDOUT_FILENO))
		return cli_fail("will not write a picture to a terminal");
	return find_target(path, &target) ? EXIT_SUCCESS : fail_errno(path);
}

static int write_and_close(FILE *file, const char *path, output_writer writer, void *data)
{
	if (!file)
		return fail_errno(path);

	int status = writer(file, path, data);
	/* EINVAL: not a file on a disk. */
	if (status == EXIT_SUCCESS &&
	    (fflush(file) != 0 || (fsync(fileno(file)) < 0 && errno != EINVAL)))
		status = fail_errno(path);
	if (fclose(file) != 0 && status == EXIT_SUCCESS)
		status = fail_errno(path);
	return status;
}

static int replace(struct target *target, const char *path, output_writer writer, void *data)
{
	const int fd = mkostemp(target->temporary, O_CLOEXEC);

	if (fd < 0)
		return fail_errno(path);
	/* Some file systems have no modes to set. */
	fchmod(fd, target->mode);

	int status = write_and_close(fdopen(fd, "w"), path, writer, data);
	if (status == EXIT_SUCCESS && rename(target->temporary, target->file) < 0)
		status = fail_errno(path);
	if (status != EXIT_SUCCESS)
		unlink(target->temporary);
	return status;
}

int output_write(const char *path, output_writer writer, void *data)
{
	struct target target;
	sigset_t all, usual;

	if (!find_target(path, &target))
		return fail_errno(path);
	if (target.direct)
		return write_and_close(strcmp(path, "-") ? fopen(path, "we") : stdout, path, writer,
				       data);

	/* No signal may leave the temporary file behind. */
	signal(SIGXFSZ, SIG_IGN);
	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &usual);
	const int status = replace(&target, path, writer, data);
	pthread_sigmask(SIG_SETMASK, &usual, NULL);
	return status;
}
