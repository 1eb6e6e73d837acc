/* SPDX-License-Identifier: MIT */
#include "util/service.h"
#include "util/fd.h"
#include "util/report.h"
#include "util/thread.h"

#include <errno.h>
#include <sched.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <sys/capability.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

struct scheduling {
	int policy;
	struct sched_param parameters;
	int nice;
};

/* Of a thread, or of the caller for 0. By system call, since musl's wrappers only fail. */
static struct scheduling scheduling_of(pid_t thread)
{
	struct scheduling scheduling = { .nice = getpriority(PRIO_PROCESS, thread) };

	scheduling.policy = (int)syscall(SYS_sched_getscheduler, thread);
	syscall(SYS_sched_getparam, thread, &scheduling.parameters);
	return scheduling;
}

/* What a thread would get if the main thread started it. */
static struct scheduling scheduling_of_process(void)
{
	struct scheduling process = scheduling_of(getpid());

	if (process.policy < 0 || !(process.policy & SCHED_RESET_ON_FORK))
		return process;
	process.policy &= ~SCHED_RESET_ON_FORK;
	if (process.parameters.sched_priority || process.policy == SCHED_DEADLINE)
		return (struct scheduling){ .policy = SCHED_OTHER };
	process.nice = process.nice < 0 ? 0 : process.nice;
	return process;
}

/*
 * True if the calling thread is in the idle class or nicer than the main thread. An unprivileged
 * thread cannot undo either, and nor can the threads that it starts.
 */
static bool is_in_background(void)
{
	const struct scheduling own = scheduling_of(0), process = scheduling_of_process();

	return own.nice > process.nice ||
	       ((own.policy & ~SCHED_RESET_ON_FORK) == SCHED_IDLE && process.policy != SCHED_IDLE);
}

/* Sandboxes forbid these calls, so each is made only if there is something to change. */
static void adopt_scheduling_of_process(void)
{
	const struct scheduling own = scheduling_of(0), process = scheduling_of_process();
	cpu_set_t own_cpus, process_cpus;

	if (own.nice != process.nice)
		setpriority(PRIO_PROCESS, 0, process.nice);
	if (own.policy != process.policy ||
	    own.parameters.sched_priority != process.parameters.sched_priority)
		syscall(SYS_sched_setscheduler, 0, process.policy, &process.parameters);
	if (sched_getaffinity(0, sizeof(own_cpus), &own_cpus) == 0 &&
	    sched_getaffinity(getpid(), sizeof(process_cpus), &process_cpus) == 0 &&
	    !CPU_EQUAL(&own_cpus, &process_cpus))
		sched_setaffinity(0, sizeof(process_cpus), &process_cpus);
}

/*
 * The C library repeats setuid() and its relatives in every thread, and ends the process if the
 * results differ, so the two capabilities that they need must stay. Returns an errno.
 */
static int drop_capabilities(void)
{
	const uint32_t kept = 1U << CAP_SETUID | 1U << CAP_SETGID;
	/* Not cap_set_proc(): in a program linked with libpsx, that strips every thread. */
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct held[_LINUX_CAPABILITY_U32S_3] = { { 0 } };

	if (capget(&header, held) < 0)
		return errno;

	struct __user_cap_data_struct wanted[_LINUX_CAPABILITY_U32S_3] = {
		{ .effective = held[0].effective & kept, .permitted = held[0].permitted & kept },
	};
	/* Sandboxes forbid capset() too. */
	return memcmp(held, wanted, sizeof(held)) != 0 && capset(&header, wanted) < 0 ? errno : 0;
}

struct launch {
	const char *name;
	void *(*run)(void *service);
	struct service *service;
	sem_t started;
	int error;
};

static void *run_service(void *data)
{
	struct launch *launch = data;
	void *(*const run)(void *service) = launch->run;
	struct service *const service = launch->service;

	pthread_setname_np(pthread_self(), launch->name);
	/* First, while CAP_SYS_NICE may still be there. */
	adopt_scheduling_of_process();
	const int error = launch->error = drop_capabilities();
	sem_post(&launch->started);
	return error ? NULL : run(service);
}

static dxs_result start_thread(struct service *service, const char *name,
			       void *(*run)(void *service))
{
	struct launch launch = { .name = name, .run = run, .service = service };

	sem_init(&launch.started, 0, 0);
	const int error = thread_start(&service->thread, run_service, &launch);
	while (!error && sem_wait(&launch.started) < 0 && errno == EINTR)
		continue;
	sem_destroy(&launch.started);

	if (error)
		return fail_system(DXS_E_OUTOFMEMORY, "pthread_create: %s", strerror(error));
	if (!launch.error)
		return DXS_OK;
	pthread_join(service->thread, NULL);
	errno = launch.error;
	return fail_errno("dropping the capabilities of the thread %s", name);
}

dxs_result service_start(const char *name, void *(*run)(void *service), struct service **out)
{
	struct service *service = calloc(1, sizeof(*service));

	if (!service)
		return fail_memory();
	service->in_background = is_in_background();
	service->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);

	const dxs_result result =
		service->wake < 0 ? fail_errno("eventfd") : start_thread(service, name, run);
	if (result == DXS_OK)
		*out = service;
	else
		service_free(service);
	return result;
}

void service_free(struct service *service)
{
	fd_close(&service->wake);
	free(service);
}

bool service_is_calling(const struct service *service)
{
	return pthread_equal(service->thread, pthread_self());
}

void service_wake(const struct service *service)
{
	if (!service_is_calling(service))
		eventfd_write(service->wake, 1);
}

bool service_needs_replacing(const struct service *service)
{
	return service->in_background && !service_is_calling(service) && !is_in_background();
}

void service_dismiss(struct service *service, bool will_join)
{
	service->detached = !will_join;
	eventfd_write(service->wake, 1);
	if (service->detached)
		pthread_detach(service->thread);
}
