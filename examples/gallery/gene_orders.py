"""The fewest conserved blocks in two genomes with repeated genes: a string partition."""

import random

import compactilp as ci

rng = random.Random(4)
ancestor = [f"family{rng.randrange(40)}" for _ in range(2000)]
descendant = list(ancestor)
for _ in range(4):  # a transposition swaps two neighbouring stretches
    i, j, k = sorted(rng.sample(range(len(descendant)), 3))
    descendant[i:k] = descendant[j:k] + descendant[i:j]

problem = ci.StringPartition(ancestor, descendant)
result = problem.solve(time_limit=60)
print(f"{result.status}: {len(ancestor)} genes in {result.objective} blocks")
problem.plot(result, "gene-orders.png")
