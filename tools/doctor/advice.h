/* SPDX-License-Identifier: MIT */
/* From what went wrong to a verdict, with its cause and its remedy. */
#ifndef TOOLS_DOCTOR_ADVICE_H
#define TOOLS_DOCTOR_ADVICE_H

#include "tools/doctor/trial.h"

struct circumstances {
	bool two_gpus, software, tiled, memfd;
};

void advice_on_failure(struct verdict *verdict, const struct worker *worker, enum step step,
		       const struct answer *answer, struct circumstances circumstances);
void advice_on_no_linear(struct verdict *verdict, const struct worker *worker);
void advice_on_giving_up(struct verdict *verdict);

/* Whether the step used up its timeout. */
bool advice_took_long(const struct answer *answer);

#endif
