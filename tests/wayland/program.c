/* SPDX-License-Identifier: MIT */
#include "tests/wayland/program.h"
#include "tests/support/support.h"

#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static void execute(const char *const argv[])
{
	char build[PATH_MAX], path[2 * PATH_MAX];

	if (!realpath("/proc/self/exe", build))
		return;
	for (int i = 0; i < 3; i++)
		*strrchr(build, '/') = '\0';

	/* Past libtool's wrapper, if there is one: it takes seconds in the VM. */
	const char *leaf = basename(argv[0]);
	snprintf(path, sizeof(path), "%s/.libs", build);
	setenv("LD_LIBRARY_PATH", path, 1);
	snprintf(path, sizeof(path), "%s/%.*s.libs/%s", build, (int)(leaf - argv[0]), argv[0],
		 leaf);
	execv(path, (char *const *)argv);
	snprintf(path, sizeof(path), "%s/%s", build, argv[0]);
	execv(path, (char *const *)argv);
}

struct program program_start(const char *const argv[])
{
	int ends[2];

	ck_assert_int_eq(pipe2(ends, O_CLOEXEC), 0);
	const pid_t pid = fork();
	if (pid == 0) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		dup2(ends[1], STDOUT_FILENO);
		dup2(ends[1], STDERR_FILENO);
		execute(argv);
		perror(argv[0]);
		_exit(127);
	}
	ck_assert_int_gt(pid, 0);
	close(ends[1]);
	return (struct program){ .pid = pid, .output = fdopen(ends[0], "r") };
}

const char *program_expect(struct program *program, const char *words)
{
	while (fgets(program->line, sizeof(program->line), program->output)) {
		const char *found = strstr(program->line, words);

		if (found)
			return found + strlen(words);
	}
	ck_abort_msg("the program ended without \"%s\", after: %s", words, program->line);
	return "";
}

static void reap(struct program *program, int expected)
{
	int status = -1;

	while (fgets(program->line, sizeof(program->line), program->output))
		;
	fclose(program->output);
	waitpid(program->pid, &status, 0);
	ck_assert_msg(status == expected, "the program's wait status is %#x, after: %s", status,
		      program->line);
}

void program_join(struct program *program, int status)
{
	reap(program, W_EXITCODE(status, 0));
}

void program_kill(struct program *program)
{
	kill(program->pid, SIGKILL);
	reap(program, SIGKILL);
}
