/* SPDX-License-Identifier: MIT */
/* Which of several GPUs the user means. */
#pragma once

#include "drm/node.h"

/*
 * Among the render nodes, and among the primary ones, puts first the GPU that dri_prime selects and
 * then the one that the machine booted on. dri_prime is Mesa's $DRI_PRIME, or NULL. Opens no node.
 */
void drm_node_list_by_preference(struct drm_node_list *list, const char *dri_prime);
