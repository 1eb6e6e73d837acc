/* SPDX-License-Identifier: MIT */
/* Each command gets its own name as argv[0], and returns the exit status. */
#ifndef TOOLS_COMMANDS_H
#define TOOLS_COMMANDS_H

int command_info(int argc, char **argv);
int command_doctor(int argc, char **argv);
int command_list(int argc, char **argv);
int command_publish(int argc, char **argv);
int command_pattern(int argc, char **argv);
int command_grab(int argc, char **argv);
int command_view(int argc, char **argv);

#endif
