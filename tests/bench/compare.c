/* SPDX-License-Identifier: MIT */
#include "tests/bench/compare.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

void samples_add(struct samples *samples, double value)
{
	if (samples->count == samples->capacity) {
		samples->capacity = samples->capacity ? 2 * samples->capacity : 4096;

		double *grown = reallocarray(samples->values, samples->capacity, sizeof(*grown));
		must(grown);
		samples->values = grown;
	}
	samples->values[samples->count++] = value;
}

static int by_value(const void *a, const void *b)
{
	const double left = *(const double *)a, right = *(const double *)b;

	return (left > right) - (left < right);
}

double samples_quantile(struct samples *samples, double fraction)
{
	must(samples->count);
	qsort(samples->values, samples->count, sizeof(double), by_value);
	return samples->values[(size_t)(fraction * (double)(samples->count - 1) + 0.5)];
}

uint64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * UINT64_C(1000000000) + now.tv_nsec;
}

int scaled(int count)
{
	return getenv("DXS_BENCH_QUICK") ? count / 200 + 2 : count;
}

static cpu_set_t allowed;

__attribute__((constructor)) static void remember_cpus(void)
{
	sched_getaffinity(0, sizeof(allowed), &allowed);
}

void pin(int index)
{
	cpu_set_t chosen = allowed;

	for (int cpu = 0, seen = 0; index >= 0 && cpu < CPU_SETSIZE; cpu++) {
		if (CPU_ISSET(cpu, &allowed) && seen++ != index)
			CPU_CLR(cpu, &chosen);
	}
	must(sched_setaffinity(0, sizeof(chosen), &chosen) == 0);
}

const char *needs_two_cpus(void)
{
	return CPU_COUNT(&allowed) < 2 ? "needs two CPUs" : NULL;
}

/* Adds a round to all, and gives that round's median. */
static double run_round(const struct contender *contender, struct samples *all)
{
	const size_t before = all->count;

	contender->run(contender->data, all);
	return samples_quantile(&(struct samples){ all->values + before, all->count - before, 0 },
				0.5);
}

void compare(const char *title, int rounds, const struct contender *contenders, size_t count)
{
	struct samples all[MAX_CONTENDERS] = { 0 }, ratios[MAX_CONTENDERS] = { 0 };

	must(count <= MAX_CONTENDERS);
	for (int round = scaled(rounds); round > 0; round--) {
		double medians[MAX_CONTENDERS] = { 0 };

		/* Each takes its turn at going first. */
		for (size_t turn = 0; turn < count; turn++) {
			const size_t i = (turn + round) % count;

			medians[i] = run_round(&contenders[i], &all[i]);
		}
		for (size_t i = 1; i < count; i++)
			samples_add(&ratios[i], medians[0] / medians[i]);
	}

	printf("%s\n", title);
	for (size_t i = 0; i < count; i++) {
		printf("  %-34s median %9.1f ns  p99 %9.1f ns", contenders[i].name,
		       samples_quantile(&all[i], 0.5), samples_quantile(&all[i], 0.99));
		if (i) {
			const double ratio = samples_quantile(&ratios[i], 0.5);

			printf("  ratio %.3f", ratio);
			if (contenders[i].goal > 0)
				printf(" (goal %.3g: %s)", contenders[i].goal,
				       ratio <= contenders[i].goal ? "met" : "MISSED");
		}
		putchar('\n');
		free(all[i].values);
		free(ratios[i].values);
	}
	fflush(stdout);
}
