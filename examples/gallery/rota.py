"""The cheapest offers of work that staff a desk in every hour of a week: a set cover."""

import random

import matplotlib.pyplot as plt

import compactilp as ci

DAYS, OPENS, CLOSES = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"], 6, 22

rng = random.Random(3)
offers, pay = {}, {}
for number in range(300):  # each offer is the same shift on two or three days
    length = rng.randint(4, 8)
    start = rng.randint(OPENS, CLOSES - length)
    days = rng.sample(DAYS, rng.randint(2, 3))
    offers[number] = [(day, hour) for day in days for hour in range(start, start + length)]
    pay[number] = 40 + rng.randint(14, 20) * len(offers[number])
week = [(day, hour) for day in DAYS for hour in range(OPENS, CLOSES)]

result = ci.SetCover(offers, pay, universe=week).solve(time_limit=60)
print(f"{result.status}: {len(result.solution)} offers staff {len(week)} hours for {result.objective}")

figure, axes = plt.subplots(figsize=(7, 3.5), layout="constrained")
for place, number in enumerate(result.solution):
    hours = [hour for _, hour in offers[number]]
    rows = sorted({DAYS.index(day) for day, _ in offers[number]})
    bars = axes.barh(rows, max(hours) + 1 - min(hours), 0.7, min(hours), color=f"C{place}", alpha=0.5)
    axes.bar_label(bars, [f"offer {number}"] * len(rows), label_type="center")
axes.set_yticks(range(len(DAYS)), DAYS)
axes.set(xlabel="Hour", ylim=(6.6, -0.6), title=f"The cheapest rota costs {result.objective}")
figure.savefig("rota.png")
