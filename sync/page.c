/* SPDX-License-Identifier: MIT */
#include "sync/page.h"
#include "drm/memory.h"
#include "util/fd.h"
#include "util/process.h"
#include "util/report.h"

#include <dxshare/fence.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>

/* An id is taken only if the counter has wrapped or a peer has written to it. */
#define JOIN_ATTEMPTS 64

static struct list members = LIST_OF_NONE(members);

void page_init(struct page *page, int fd)
{
	*page = (struct page){ .fd = fd };
	list_init(&page->listeners);
}

dxs_result page_create_file(int *fd)
{
	AUTO_CLOSE int memfd = -1;

	TRY(memory_create_memfd("dxshare-page", PAGE_BYTES, &memfd));
	/* Newer kernels raise no inotify events through memfd_create()'s own description. */
	return fd_reopen(memfd, fd);
}

static dxs_result take_id(struct page *page, int lifeline, uint32_t *id)
{
	for (int attempt = 0; attempt < JOIN_ATTEMPTS; attempt++) {
		*id = atomic_fetch_add(&page->shared->last_id, 1) + 1;
		if (*id == 0 || *id == OWNER_ABANDONED)
			continue;
		if (fd_lock(lifeline, F_WRLCK, *id, 1))
			return DXS_OK;
		if (errno != EAGAIN)
			return fail_errno("locking the shared page");
	}
	return fail_peer(DXS_E_FAIL, "a peer has locked the shared page against new members");
}

static dxs_result map(int fd, int protection, void **address)
{
	/* A page that is to be used is about to be, and a fault costs more. */
	const int flags = MAP_SHARED | (protection ? MAP_POPULATE : 0);
	void *mapped = mmap(NULL, PAGE_BYTES, protection, flags, fd, 0);

	if (mapped == MAP_FAILED)
		return fail_errno("mmap of the shared page");
	*address = mapped;
	return DXS_OK;
}

/*
 * The lock belongs to a description of our own, which only a mapping keeps open. That costs no
 * descriptor, and no child inherits it, however it was forked.
 */
static dxs_result join_locked(struct page *page)
{
	AUTO_CLOSE int lifeline = -1;
	void *address = page->shared;
	uint32_t id;

	if (!address) {
		TRY(map(page->fd, PROT_READ | PROT_WRITE, &address));
		page->shared = address;
	}
	TRY(fd_reopen(page->fd, &lifeline));
	TRY(take_id(page, lifeline, &id));
	TRY(map(lifeline, PROT_NONE, &address));
	if (madvise(address, PAGE_BYTES, MADV_DONTFORK) < 0) {
		munmap(address, PAGE_BYTES);
		return fail_errno("madvise");
	}
	page->lifeline = address;
	list_append(&members, &page->members);
	atomic_store(&page->id, id);
	return DXS_OK;
}

dxs_result page_join(struct page *page)
{
	if (atomic_load(&page->id))
		return DXS_OK;
	/* The process lock also keeps fork() out while the lifeline is a descriptor. */
	process_lock();
	const dxs_result result = atomic_load(&page->id) ? DXS_OK : join_locked(page);
	process_unlock();
	return result;
}

static void leave(struct page *page)
{
	list_remove(&page->members);
	page->lifeline = NULL;
	atomic_store(&page->id, 0);
	atomic_store(&page->holder, NULL);
}

/* A child holds nothing of its parent's. It joins by itself if it comes to need to. */
FORK_HOOK(forget_memberships)
{
	list_for_each(struct page, page, &members, members)
		leave(page);
}

void page_finish(struct page *page)
{
	void *lifeline = page->lifeline;

	process_lock();
	page_unwatch(page);
	if (lifeline)
		leave(page);
	process_unlock();

	if (lifeline)
		munmap(lifeline, PAGE_BYTES);
	if (page->shared)
		munmap(page->shared, PAGE_BYTES);
	fd_close(&page->fd);
}

static bool is_dead(const struct page *page, uint32_t id)
{
	return id && id != OWNER_ABANDONED && id != atomic_load(&page->id) &&
	       fd_lock_length(page->fd, id) == 0;
}

bool page_has_promisers(const struct page *page)
{
	uint32_t any = 0;

	for (size_t i = 0; i < PROMISERS; i++)
		any |= atomic_load_explicit(&page->shared->promisers[i], memory_order_relaxed);
	return any;
}

void page_bury_dead(struct page *page)
{
	struct shared_page *shared = page->shared;
	uint64_t state = atomic_load(&shared->state);

	/* The exchange fails if the member had released, and only then left. */
	if (is_dead(page, state & STATE_OWNER) &&
	    atomic_compare_exchange_strong(&shared->state, &state, state | OWNER_ABANDONED))
		page_ring(page, ALL_CLASSES);

	for (size_t i = 0; i < PROMISERS; i++) {
		uint32_t id = atomic_load(&shared->promisers[i]);

		if (!is_dead(page, id) || atomic_load(&shared->promisers[i]) != id)
			continue;
		/* The value first: if we die in between, the next to look does it all again. */
		atomic_store(&shared->value, DXS_FENCE_LOST);
		atomic_compare_exchange_strong(&shared->promisers[i], &id, 0);
		page_ring(page, ALL_CLASSES);
	}
}
