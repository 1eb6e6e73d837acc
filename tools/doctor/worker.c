/* SPDX-License-Identifier: MIT */
#include "tools/doctor/worker.h"
#include "tools/deadline.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* A process that is stuck in the kernel outlasts even SIGKILL, and is left behind after this. */
#define DEATH_TIMEOUT_MS 1000

static void become_worker(const struct worker *worker, pid_t doctor, int socket)
{
	/* Whatever a driver prints must stay out of the report. */
	const int output =
		worker->verbose ? STDERR_FILENO : open("/dev/null", O_WRONLY | O_CLOEXEC);

	if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == doctor) {
		dup2(output, STDOUT_FILENO);
		dup2(output, STDERR_FILENO);
		setvbuf(stdout, NULL, _IONBF, 0);
		worker_serve(worker, socket);
	}
	_exit(EXIT_FAILURE);
}

/* Sets errno if it fails. */
static bool spawn(struct worker *worker)
{
	const pid_t doctor = getpid();
	int sockets[2];

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, sockets) < 0)
		return false;
	/* If our parent had it ignored, there would be no exit status to collect. */
	signal(SIGCHLD, SIG_DFL);
	const pid_t process = fork();
	if (process == 0) {
		close(sockets[0]);
		become_worker(worker, doctor, sockets[1]);
	}
	close(sockets[1]);
	if (process < 0) {
		close(sockets[0]);
		return false;
	}
	worker->process = process;
	worker->socket = sockets[0];
	return true;
}

void worker_send(struct worker *worker, const struct order *order)
{
	if (worker->process || spawn(worker))
		send(worker->socket, order, sizeof(*order), MSG_NOSIGNAL);
	else
		worker->spawn_error = errno;
}

/* Returns the status from waitpid(). */
static int end_process(struct worker *worker)
{
	const uint64_t deadline = deadline_after(DEATH_TIMEOUT_MS);
	int status = SIGKILL;

	kill(worker->process, SIGKILL);
	while (waitpid(worker->process, &status, WNOHANG) == 0 && deadline_left(deadline))
		poll(NULL, 0, 1);
	close(worker->socket);
	worker->process = 0;
	return status;
}

void worker_stop(struct worker *worker)
{
	if (worker->process)
		end_process(worker);
}

static void note_death(struct answer *answer, int status)
{
	*answer = (struct answer){ .fate = FATE_CRASHED, .result = DXS_E_FAIL };
	if (WIFSIGNALED(status))
		snprintf(answer->cause, CAUSE_SIZE, "the process crashed (%s)",
			 strsignal(WTERMSIG(status)));
	else
		snprintf(answer->cause, CAUSE_SIZE, "the process exited with status %d",
			 WEXITSTATUS(status));
}

bool worker_await(struct worker *worker, struct answer *answer)
{
	/* Longer than the worker's own waits, which can tell more about what they waited for. */
	const uint32_t timeout_ms = worker->setup.timeout_ms + worker->setup.timeout_ms / 4;
	struct pollfd ready = { worker->socket, POLLIN, 0 };

	*answer = (struct answer){ .fate = FATE_UNBORN, .result = DXS_E_FAIL };
	if (!worker->process) {
		snprintf(answer->cause, CAUSE_SIZE, "no process could be started: %s",
			 strerror(worker->spawn_error));
	} else if (poll(&ready, 1, (int)timeout_ms) <= 0) {
		answer->fate = FATE_HUNG;
		snprintf(answer->cause, CAUSE_SIZE, "the process hung, and was killed after %u ms",
			 timeout_ms);
		end_process(worker);
	} else if (recv(worker->socket, answer, sizeof(*answer), 0) != sizeof(*answer)) {
		note_death(answer, end_process(worker));
	}
	return answer->result == DXS_OK;
}
