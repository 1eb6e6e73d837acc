/* SPDX-License-Identifier: MIT */
/*
 * Direct3D's resource sharing on GEM buffers and dma-bufs. dxshare(7) is the overview.
 *
 * Rules that hold for every call:
 *  - Descriptors passed in are borrowed. Those handed out are the caller's, and close-on-exec.
 *  - A struct with a struct_size member is zeroed by the caller, who sets it to sizeof the struct.
 *  - Every call is thread-safe. Destroying NULL does nothing.
 *  - A failure leaves a sentence for dxs_last_error().
 */
#ifndef DXSHARE_DXSHARE_H
#define DXSHARE_DXSHARE_H

#include <dxshare/device.h>
#include <dxshare/dmabuf.h>
#include <dxshare/fence.h>
#include <dxshare/format.h>
#include <dxshare/handle.h>
#include <dxshare/legacy.h>
#include <dxshare/mutex.h>
#include <dxshare/name.h>
#include <dxshare/queue.h>
#include <dxshare/resource.h>
#include <dxshare/result.h>
#include <dxshare/swapchain.h>
#include <dxshare/version.h>

#endif
