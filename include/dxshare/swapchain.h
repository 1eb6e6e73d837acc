/* SPDX-License-Identifier: MIT */
/* Swap chains: one producer presents frames under a name, and each reader gets the newest. */
#ifndef DXSHARE_SWAPCHAIN_H
#define DXSHARE_SWAPCHAIN_H

#include <dxshare/queue.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dxs_swapchain; /* the producer's end */
struct dxs_reader;    /* a reader's end */

#define DXS_SWAPCHAIN_MAX_READERS 8U
/* The frames that the producer, and that each reader, can hold at a time. */
#define DXS_SWAPCHAIN_MAX_FRAMES 16U
#define DXS_READER_MAX_FRAMES 4U

/* DXGI_ALPHA_MODE */
enum dxs_alpha_mode {
	DXS_ALPHA_MODE_UNSPECIFIED = 0, /* shown as opaque */
	DXS_ALPHA_MODE_PREMULTIPLIED = 1,
	DXS_ALPHA_MODE_STRAIGHT = 2,
	DXS_ALPHA_MODE_IGNORE = 3,
};

/* The common values of DXGI_COLOR_SPACE_TYPE. Any other is passed on too. */
enum dxs_color_space {
	DXS_COLOR_SPACE_RGB_FULL_G22_NONE_P709 = 0, /* sRGB */
	DXS_COLOR_SPACE_RGB_FULL_G10_NONE_P709 = 1, /* scRGB */
	DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P601 = 6,
	DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P601 = 7,
	DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P709 = 8,
	DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P709 = 9,
	DXS_COLOR_SPACE_YCBCR_STUDIO_G22_LEFT_P2020 = 10,
	DXS_COLOR_SPACE_YCBCR_FULL_G22_LEFT_P2020 = 11,
	DXS_COLOR_SPACE_RGB_FULL_G2084_NONE_P2020 = 12, /* HDR10 */
	DXS_COLOR_SPACE_YCBCR_STUDIO_G2084_LEFT_P2020 = 13,
};

/* The first row in memory is the bottom of the picture, as OpenGL draws it. */
#define DXS_FRAME_FLIPPED 0x1U

/* In texels, with y counting rows as they lie in memory. */
struct dxs_rect {
	uint32_t x, y, width, height;
};

/* The library's, which may add members at the end. It is valid until it is presented or released.
 */
struct dxs_frame {
	uint32_t struct_size;
	uint32_t width, height;
	uint32_t format; /* enum dxs_format */
	/* Counts from 1 in each swap chain. 0 in a frame that the producer has just acquired. */
	uint64_t number;
	uint64_t time_ns; /* on CLOCK_MONOTONIC */
	/* Equal in two frames of one process only if they have the same resource object. */
	uint64_t buffer_id;
	struct dxs_rect damage; /* covers all that changed since this reader's previous frame */
	uint32_t alpha_mode;	/* enum dxs_alpha_mode */
	uint32_t color_space;	/* enum dxs_color_space */
	uint32_t flags;		/* DXS_FRAME_* */
	/* For the producer: the buffer shows the frame of that many presents ago, or 0 for none. */
	uint32_t age;
	/* Borrowed. To cache an import for each buffer, use dxs_resource_set_private_data(). */
	struct dxs_resource *resource;
};

/* The frame that a producer wants to draw. */
struct dxs_frame_desc {
	uint32_t struct_size;
	uint32_t width, height;
	uint32_t format;     /* enum dxs_format */
	uint32_t bind_flags; /* DXS_BIND_* */
	uint32_t row_pitch;  /* of linear storage; 0 leaves it to the library */
	uint32_t modifier_count;
	uint32_t reserved;
	/* The DRM format modifiers that it can draw to. With none, as from dxs_resource_create().
	 */
	const uint64_t *modifiers;
};

/* The producer goes on holding the frame, to read it, until dxs_frame_release(). */
#define DXS_PRESENT_KEEP 0x10000U

struct dxs_present_info {
	uint32_t struct_size;
	uint32_t flags;		/* DXS_FRAME_* and DXS_PRESENT_* */
	uint32_t alpha_mode;	/* enum dxs_alpha_mode */
	uint32_t color_space;	/* enum dxs_color_space */
	uint64_t time_ns;	/* on CLOCK_MONOTONIC; 0 means now */
	struct dxs_rect damage; /* since the previous present; an empty one means everything */
};

/* Publishes the name at once. attributes may be NULL. */
DXS_API dxs_result dxs_swapchain_create(struct dxs_device *device,
					const struct dxs_security_attributes *attributes,
					const char *name, struct dxs_swapchain **chain);

/* Ends the name and tells the readers. Frames that are held stay valid until they are released. */
DXS_API void dxs_swapchain_destroy(struct dxs_swapchain *chain);

/*
 * Never waits. A description that differs from the last one is a resize. *sync_file is -1, or the
 * caller's fence for GPU work that still uses the buffer. A producer that maps the resource or
 * relies on implicit synchronisation passes NULL.
 */
DXS_API DXS_MUST_CHECK dxs_result dxs_swapchain_acquire(struct dxs_swapchain *chain,
							const struct dxs_frame_desc *desc,
							const struct dxs_frame **frame,
							int *sync_file);

/*
 * info may be NULL. sync_file is the fence of the drawing, -1 if that is done, or
 * DXS_SYNC_IMPLICIT. After a failure the producer still holds the frame.
 */
DXS_API dxs_result dxs_swapchain_present(struct dxs_swapchain *chain, const struct dxs_frame *frame,
					 const struct dxs_present_info *info, int sync_file);

DXS_API uint32_t dxs_swapchain_count_readers(struct dxs_swapchain *chain);

/*
 * For dxs_reader_options, beside DXS_OPEN_*. The open returns at once, with or without a producer,
 * and acquires connect to whichever swap chain has the name, then and after each end.
 */
#define DXS_READER_FOLLOW 0x10000U

/* Runs inside calls on the reader or its queue, and must make none of those itself. */
typedef int (*dxs_import_check)(void *data, uint32_t fourcc, uint64_t modifier);

struct dxs_reader_options {
	uint32_t struct_size;
	uint32_t flags;	     /* DXS_OPEN_* and DXS_READER_* */
	uint32_t publisher;  /* as in dxs_open_options */
	uint32_t timeout_ms; /* as in dxs_open_options */
	/* dev_t of the GPU that imports the frames. 0 means that of the reader's device. */
	uint64_t drm_device;
	/* Non-zero if the reader can import that. With NULL it asks for linear and takes anything.
	 */
	dxs_import_check can_import;
	void *data;
};

struct dxs_reader_info {
	uint32_t struct_size;
	uint32_t connected; /* 0 while there is no producer, and then so is the rest */
	uint32_t publisher; /* the producer's user id */
	uint32_t process;   /* the producer's id, or 0 if it is not visible from here */
};

/* options may be NULL. DXS_E_NOINTERFACE if the name is a resource's or a fence's. */
DXS_API dxs_result dxs_reader_open(struct dxs_device *device, const char *name,
				   const struct dxs_reader_options *options,
				   struct dxs_reader **reader);

/* Frames that are held stay valid until they are released. */
DXS_API void dxs_reader_destroy(struct dxs_reader *reader);

/*
 * Waits for a frame that is newer than the last one acquired. With a NULL sync_file the frame is
 * finished. Otherwise it may not be, and *sync_file is -1 or the caller's fence for its drawing.
 * Gives DXS_WAIT_TIMEOUT, DXS_E_ABORT while the reader is interrupted, and DXS_WAIT_ABANDONED when
 * the producer has gone: once for each producer with DXS_READER_FOLLOW, otherwise for good.
 */
DXS_API DXS_MUST_CHECK dxs_result dxs_reader_acquire(struct dxs_reader *reader, uint32_t timeout_ms,
						     const struct dxs_frame **frame,
						     int *sync_file);

/* While interrupted is non-zero, every acquire returns at once, those that are waiting too. */
DXS_API void dxs_reader_set_interrupted(struct dxs_reader *reader, int interrupted);

DXS_API dxs_result dxs_reader_get_info(struct dxs_reader *reader, struct dxs_reader_info *info);

/*
 * Yields one DXS_EVENT_FRAME, with the result that dxs_reader_acquire() will now give at once.
 * flags is DXS_ACQUIRE_FENCED if that call will take a sync_file. request may be NULL.
 */
DXS_API dxs_result dxs_queue_wait_frame(struct dxs_queue *queue, struct dxs_reader *reader,
					uint32_t flags, uint32_t timeout_ms, void *data,
					dxs_request *request);

/*
 * Gives back a reader's frame, or a producer's without presenting it. sync_file is the fence of the
 * GPU work that still uses it, -1, or DXS_SYNC_IMPLICIT. The frame is gone even after a failure.
 */
DXS_API dxs_result dxs_frame_release(const struct dxs_frame *frame, int sync_file);

#ifdef __cplusplus
}
#endif

#endif
