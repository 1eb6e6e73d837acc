/* SPDX-License-Identifier: MIT */
/* Preloaded into dxshare, this makes the library misbehave in the way that $SABOTAGE names. */
#include <dlfcn.h>
#include <dxshare/dxshare.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

static struct dxs_mapping written;

static bool wanted(const char *way)
{
	const char *chosen = getenv("SABOTAGE");

	return chosen && !strcmp(chosen, way);
}

/* True for one caller among all processes. */
static bool is_first(void)
{
	return open("sabotaged", O_CREAT | O_EXCL | O_CLOEXEC, 0600) >= 0;
}

dxs_result dxs_resource_map(struct dxs_resource *resource, uint32_t subresource, uint32_t access,
			    uint32_t timeout_ms, struct dxs_mapping *mapping)
{
	static char elsewhere[1 << 20];
	static unsigned writes;
	const bool writing = access & DXS_ACCESS_WRITE;

	if (wanted(writing ? "crash-writing" : "crash-reading")) {
		prctl(PR_SET_DUMPABLE, 0);
		raise(SIGSEGV);
	}
	if (writing && wanted("hang") && is_first())
		pause();

	const dxs_result result =
		REAL(dxs_resource_map)(resource, subresource, access, timeout_ms, mapping);
	if (writing && wanted("stale") && writes++ == 1)
		mapping->data = elsewhere;
	written = writing ? *mapping : (struct dxs_mapping){ 0 };
	return result;
}

dxs_result dxs_resource_unmap(struct dxs_resource *resource, uint32_t subresource)
{
	struct dxs_resource_desc desc = { .struct_size = sizeof(desc) };

	/* The last byte of the last pixel. */
	if (written.data && wanted("one-pixel") &&
	    REAL(dxs_resource_get_desc)(resource, &desc) == DXS_OK)
		((char *)written
			 .data)[(desc.height - 1) * written.row_pitch + 4 * desc.width - 1] ^= 4;
	return REAL(dxs_resource_unmap)(resource, subresource);
}

dxs_result dxs_fence_signal_after(struct dxs_fence *fence, uint64_t value, int sync_file)
{
	if (wanted("lost-signal"))
		return DXS_OK;
	return REAL(dxs_fence_signal_after)(fence, value, sync_file);
}

enum dxs_mutex_state dxs_mutex_get_state(struct dxs_resource *resource, uint64_t *key)
{
	if (wanted("slow-answers"))
		usleep(10000);
	return REAL(dxs_mutex_get_state)(resource, key);
}
