/* SPDX-License-Identifier: MIT */
/*
 * Two processes use everything that crosses between them. It needs no Check, so that it can be
 * built for another architecture. A side that fails says why and exits with 2.
 */
#pragma once

/* socket joins the two sides. The follower ends its process while it holds the mutex. */
void exchange_lead(int socket, const char *runtime_dir);
void exchange_follow(int socket, const char *runtime_dir);
