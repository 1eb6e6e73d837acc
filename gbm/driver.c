/* SPDX-License-Identifier: MIT */
#include "gbm/driver.h"
#include "drm/vendor.h"
#include "util/base.h"
#include "util/process.h"
#include "util/report.h"

#include <errno.h>
#include <gbm.h>
#include <link.h>
#include <string.h>

#ifdef __GLIBC__
#include <gnu/libc-version.h>
#endif

/*
 * Where Mesa keeps one buffer manager for each GPU, a forked child cannot live with its parent's:
 * even a new GBM device would get that manager, whose threads are gone and whose GPU address space
 * the parent still uses, and Mesa's exit handler crashes joining those threads. So such drivers are
 * unloaded before a fork, and loaded again when they are next needed.
 *
 * The lock comes after a GPU's own, and is held across fork().
 */
static struct {
	pthread_mutex_t lock;
	struct list gpus; /* those that have such a driver loaded */
	bool stranded;	  /* one is loaded that can never be unloaded */
	bool inherited;	  /* one was still loaded when this process was forked */
} managers = { .lock = PTHREAD_MUTEX_INITIALIZER, .gpus = LIST_OF_NONE(managers.gpus) };

static bool is_amd(const struct gpu *gpu)
{
	return drm_node_has_driver(&gpu->node, "amdgpu") ||
	       drm_node_has_driver(&gpu->node, "radeon");
}

bool gpu_has_one_buffer_manager(const struct gpu *gpu)
{
	return is_amd(gpu) || drm_node_has_driver(&gpu->node, "i915") ||
	       drm_node_has_driver(&gpu->node, "xe");
}

static const struct drm_node *node_in_use(const struct gpu *gpu)
{
	return gpu->driver_node.fd >= 0 ? &gpu->driver_node : &gpu->node;
}

bool driver_is_inherited(const struct driver *driver)
{
	return driver->generation != fork_generation();
}

bool driver_is_lost(const struct gpu *gpu, const struct driver *driver)
{
	return driver->losses != amdgpu_count_losses(node_in_use(gpu));
}

/* Needs the managers' lock. */
static void unload_locked(struct gpu *gpu)
{
	/* Even destroying a driver that is inherited or lost could hang or abort. */
	if (!driver_is_inherited(&gpu->own)) {
		const bool lost = gpu->own.gbm && driver_is_lost(gpu, &gpu->own);

		if (gpu->own.gbm && !lost)
			gbm_device_destroy(gpu->own.gbm);
		if (gpu_has_one_buffer_manager(gpu))
			list_remove(&gpu->link);
		managers.stranded |= lost;
	}
	gpu->own.gbm = NULL;
}

static void unload(struct gpu *gpu)
{
	pthread_mutex_lock(&managers.lock);
	unload_locked(gpu);
	pthread_mutex_unlock(&managers.lock);
}

/* Unloading calls dlclose(), which deadlocks in a fork handler before glibc 2.36. */
static bool can_unload_in_fork(void)
{
#ifdef __GLIBC__
	return strverscmp(gnu_get_libc_version(), "2.36") >= 0;
#else
	return true;
#endif
}

static void before_fork(void)
{
	NOT_CANCELLABLE;
	pthread_mutex_lock(&managers.lock);
	list_for_each(struct gpu, gpu, &managers.gpus, link) {
		if (!can_unload_in_fork() || pthread_mutex_trylock(&gpu->lock) != 0)
			continue;
		if (!gpu->mapping_count)
			unload_locked(gpu);
		pthread_mutex_unlock(&gpu->lock);
	}
}

static void in_parent(void)
{
	pthread_mutex_unlock(&managers.lock);
}

static void in_child(void)
{
	managers.inherited |= managers.stranded || !list_is_empty(&managers.gpus);
	list_init(&managers.gpus);
	pthread_mutex_unlock(&managers.lock);
}

/* Late, so that before_fork() runs ahead of the handlers that lock what Mesa needs to unload. */
static void watch_for_fork(void)
{
	pthread_atfork(before_fork, in_parent, in_child);
}

static int is_mesa(struct dl_phdr_info *library, size_t size, void *data)
{
	static const char *const names[] = { "/libgallium", "_dri.so", "/libvulkan_radeon" };

	(void)size, (void)data;
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		if (strstr(library->dlpi_name, names[i]))
			return true;
	}
	return false;
}

static _Thread_local bool forked_with_mesa;

static void look_for_mesa(void)
{
	forked_with_mesa = dl_iterate_phdr(is_mesa, NULL);
}

static void note_mesa(void)
{
	managers.inherited |= forked_with_mesa;
}

/*
 * The program's own EGL or Vulkan driver keeps the manager alive too. This runs after
 * before_fork(), so a driver that it finds loaded is not there for the library's sake.
 */
__attribute__((constructor)) static void watch_for_the_programs_driver(void)
{
	pthread_atfork(look_for_mesa, NULL, note_mesa);
}

static bool join_managers(struct gpu *gpu)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, watch_for_fork);
	pthread_mutex_lock(&managers.lock);
	const bool usable = !managers.inherited &&
			    !(gpu->callers_gbm && gpu->node.generation != fork_generation());
	if (usable)
		list_append(&managers.gpus, &gpu->link);
	pthread_mutex_unlock(&managers.lock);
	return usable;
}

void gpu_init(struct gpu *gpu)
{
	*gpu = (struct gpu){
		.node = DRM_NODE_NONE,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.driver_node = DRM_NODE_NONE,
	};
}

void gpu_finish(struct gpu *gpu)
{
	pthread_mutex_lock(&gpu->lock);
	if (gpu->own.gbm)
		unload(gpu);
	pthread_mutex_unlock(&gpu->lock);
	drm_node_close(&gpu->driver_node);
	drm_node_close(&gpu->node);
	gpu_init(gpu);
}

/* GBM's errno is whatever was left behind, so only exhaustion is believed. */
dxs_result gbm_failure(void)
{
	const bool exhausted =
		errno == ENOMEM || errno == EMFILE || errno == ENFILE || errno == ENOSPC;

	return exhausted ? DXS_E_OUTOFMEMORY : DXS_ERROR_UNSUPPORTED;
}

static dxs_result open_driver_node(struct gpu *gpu)
{
	drm_node_close(&gpu->driver_node);
	/* AMD's kernel drivers would refuse that file, and Mesa would fall back to software. */
	if (gpu->node.unauthenticated && is_amd(gpu) &&
	    drm_node_open_render(&gpu->driver_node, gpu->node.fd))
		return DXS_OK;
	/* An inherited file shares its GEM handles with the parent's driver. */
	if (gpu->node.generation != fork_generation())
		return drm_node_open(&gpu->driver_node, gpu->node.path);
	return DXS_OK;
}

static dxs_result load(struct gpu *gpu)
{
	dxs_result result = DXS_ERROR_UNSUPPORTED;

	if (!gpu->driverless) {
		TRY(open_driver_node(gpu));
		if (gpu_has_one_buffer_manager(gpu) && !join_managers(gpu))
			return fail(DXS_ERROR_UNSUPPORTED,
				    "the driver for %s was in use when this process was forked, "
				    "and cannot be used in it",
				    gpu->node.path);
		gpu->own.generation = fork_generation();
		gpu->own.losses = amdgpu_count_losses(node_in_use(gpu));
		errno = 0;
		gpu->own.gbm = gbm_create_device(node_in_use(gpu)->fd);
		if (gpu->own.gbm)
			return DXS_OK;
		result = gbm_failure();
		gpu->driverless = result == DXS_ERROR_UNSUPPORTED;
		unload(gpu);
	}
	return fail_system(result, "gbm_create_device found no driver for %s", gpu->node.path);
}

static dxs_result get_driver(struct gpu *gpu, enum driver_use use, struct driver *driver)
{
	const bool inherited = gpu->node.generation != fork_generation();

	/* A map imports the buffer and closes the handle, which on the caller's file is theirs. */
	if (gpu->callers_gbm && !inherited && (use == TO_ALLOCATE || gpu->node.borrowed_file)) {
		*driver = (struct driver){ gpu->callers_gbm, gpu->node.generation,
					   amdgpu_count_losses(node_in_use(gpu)) };
		return DXS_OK;
	}
	if (use == TO_MAP && gpu->node.borrowed_file)
		return fail_system(DXS_ERROR_UNSUPPORTED,
				   "%s cannot be reopened, and mapping on the caller's file "
				   "would close the caller's GEM handles",
				   gpu->node.path);
	if (gpu->own.gbm && (driver_is_inherited(&gpu->own) || driver_is_lost(gpu, &gpu->own)))
		unload(gpu);
	if (!gpu->own.gbm)
		TRY(load(gpu));
	*driver = gpu->own;
	return DXS_OK;
}

dxs_result gpu_lock_driver(struct gpu *gpu, enum driver_use use, struct driver *driver)
{
	pthread_mutex_lock(&gpu->lock);
	const dxs_result result = get_driver(gpu, use, driver);
	if (result != DXS_OK)
		gpu_unlock(gpu);
	return result;
}

void gpu_unlock(struct gpu *gpu)
{
	pthread_mutex_unlock(&gpu->lock);
}
