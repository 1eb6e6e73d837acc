// SPDX-License-Identifier: MIT
/*
 * C source of a kernel module for the test VM. Each open of /dev/failing-fence has one dma-fence,
 * which an ioctl or the close signals with an error.
 */
#include <linux/dma-fence.h>
#include <linux/file.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/sync_file.h>

#define GET_SYNC_FILE _IO('F', 0)
#define FAIL _IO('F', 1)

static DEFINE_SPINLOCK(lock);

static const char *get_name(struct dma_fence *fence)
{
	return "failing-fence";
}

static const struct dma_fence_ops fence_ops = {
	.get_driver_name = get_name,
	.get_timeline_name = get_name,
};

static void fail(struct dma_fence *fence)
{
	spin_lock_irq(&lock);
	if (!dma_fence_is_signaled_locked(fence)) {
		dma_fence_set_error(fence, -ECANCELED);
		dma_fence_signal_locked(fence);
	}
	spin_unlock_irq(&lock);
}

static int get_sync_file(struct dma_fence *fence)
{
	struct sync_file *sync_file;
	int fd = get_unused_fd_flags(O_CLOEXEC);

	if (fd < 0)
		return fd;
	sync_file = sync_file_create(fence);
	if (!sync_file) {
		put_unused_fd(fd);
		return -ENOMEM;
	}
	fd_install(fd, sync_file->file);
	return fd;
}

static int on_open(struct inode *inode, struct file *file)
{
	struct dma_fence *fence = kzalloc(sizeof(*fence), GFP_KERNEL);

	if (!fence)
		return -ENOMEM;
	dma_fence_init(fence, &fence_ops, &lock, dma_fence_context_alloc(1), 1);
	file->private_data = fence;
	return 0;
}

static long on_ioctl(struct file *file, unsigned int request, unsigned long argument)
{
	if (request == GET_SYNC_FILE)
		return get_sync_file(file->private_data);
	if (request != FAIL)
		return -ENOTTY;
	fail(file->private_data);
	return 0;
}

static int on_release(struct inode *inode, struct file *file)
{
	fail(file->private_data);
	dma_fence_put(file->private_data);
	return 0;
}

static const struct file_operations file_ops = {
	.owner = THIS_MODULE,
	.open = on_open,
	.unlocked_ioctl = on_ioctl,
	.release = on_release,
};

static struct miscdevice device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "failing-fence",
	.fops = &file_ops,
};

/* It cannot be unloaded, since its fences may outlive their files. */
static int __init start(void)
{
	return misc_register(&device);
}
module_init(start);

MODULE_DESCRIPTION("dma-fences that end in an error");
MODULE_LICENSE("Dual MIT/GPL");
