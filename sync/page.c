/* SPDX-License-Identifier: MIT */
#include "sync/page.h"
#include "drm/memory.h"
#include "sync/lock.h"
#include "sync/thread.h"
#include "sync/watch.h"
#include "util/fd.h"
#include "util/report.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>

/* An id is taken only if the counter has wrapped or a peer has written to it. */
#define JOIN_ATTEMPTS 64

static struct list members = LIST_OF_NONE(members);

static void leave(struct page *page)
{
	list_remove(&page->link);
	page->lock_mapping = NULL;
	atomic_store(&page->id, 0);
	atomic_store(&page->holder, NULL);
}

/* A child holds nothing of its parent's. It joins by itself if it comes to need to. */
FORK_SAFE_MUTEX(members_lock, RANK_MEMBERS, forget_memberships)
{
	list_for_each(struct page, page, &members, link)
		leave(page);
}

void page_init(struct page *page, int fd)
{
	*page = (struct page){ .fd = fd };
	watch_init(page);
	sync_hold();
}

dxs_result page_create_sized_file(uint32_t size, int *fd)
{
	AUTO_CLOSE int memfd = -1;

	TRY(memory_create_memfd("dxshare-page", size, &memfd));
	/* Newer kernels raise no inotify events through memfd_create()'s own description. */
	return fd_reopen(memfd, fd);
}

static dxs_result take_id(struct page *page, int lock_fd, uint32_t *id)
{
	for (int attempt = 0; attempt < JOIN_ATTEMPTS; attempt++) {
		*id = atomic_fetch_add(&page->shared->last_id, 1) + 1;
		if (*id == 0 || *id == OWNER_ABANDONED)
			continue;
		if (fd_lock(lock_fd, F_WRLCK, *id, 1))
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
	AUTO_CLOSE int lock_fd = -1;
	void *address = page->shared;
	uint32_t id;

	if (!address) {
		TRY(map(page->fd, PROT_READ | PROT_WRITE, &address));
		page->shared = address;
	}
	TRY(fd_reopen(page->fd, &lock_fd));
	TRY(take_id(page, lock_fd, &id));
	TRY(map(lock_fd, PROT_NONE, &address));
	if (madvise(address, PAGE_BYTES, MADV_DONTFORK) < 0) {
		munmap(address, PAGE_BYTES);
		return fail_errno("madvise");
	}
	page->lock_mapping = address;
	list_append(&members, &page->link);
	atomic_store(&page->id, id);
	return DXS_OK;
}

dxs_result page_join(struct page *page)
{
	if (atomic_load(&page->id))
		return DXS_OK;

	NOT_CANCELLABLE;
	/* This also keeps fork() out while the locked description is a descriptor. */
	pthread_mutex_lock(&members_lock);
	const dxs_result result = atomic_load(&page->id) ? DXS_OK : join_locked(page);
	pthread_mutex_unlock(&members_lock);
	return result;
}

void page_finish(struct page *page)
{
	void *lock_mapping = page->lock_mapping;

	watch_finish(page);
	if (lock_mapping) {
		pthread_mutex_lock(&members_lock);
		leave(page);
		pthread_mutex_unlock(&members_lock);
		munmap(lock_mapping, PAGE_BYTES);
	}
	if (page->shared)
		munmap(page->shared, PAGE_BYTES);
	fd_close(&page->fd);
	sync_drop();
}

bool page_member_is_dead(const struct page *page, uint32_t id)
{
	return id && id != OWNER_ABANDONED && id != atomic_load(&page->id) &&
	       fd_lock_length(page->fd, id) == 0;
}
