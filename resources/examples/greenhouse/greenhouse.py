"""A season of tomatoes in a greenhouse, day by day, under random weather. The data are made up.

Three things here cannot be seen from the ends of the ranges, one factor at a time:
- Growth is best at 23 °C, and about as poor at 17 as at 29.
- The middle one of the three varieties yields the most, and the other two yield alike.
- Much water suits a soil that drains fast, and little water one that drains slowly. So neither
  irrigation nor drainage is better high or low; they matter together.
"""

import math
import random

DAYS = 150
BAYS = range(1, 9)
FRUIT_SHARE = {"cherry": 0.50, "plum": 0.62, "beefsteak": 0.50}  # of a grown plant's growth
BEST_TEMPERATURE, BEST_MOISTURE = 23.0, 50.0  # °C, mm


def bell(distance, width):
    return math.exp(-((distance / width) ** 2))


def simulate(values, seed):
    weather = random.Random(seed)
    leaf_area, moisture, fruit = values["seedling leaf area"], values["first watering"], 0.0
    bays = sum(values[f"bay {n} glass clarity"] * values[f"bay {n} plants alive"] for n in BAYS)
    bays /= 100 * 100 * len(BAYS)
    for day in range(DAYS):
        season = 1 + 0.3 * math.sin(math.pi * day / DAYS)
        sun = 9 * season * weather.uniform(0.7, 1.3) * (1 - values["frame shading"] / 100)
        light = sun + values["lamp hours"] * values["lamp power"] * 0.0036  # MJ/m²
        temperature = values["day temperature"] + weather.gauss(0, values["thermostat error"])
        moisture += values["irrigation"] * (1 - values["pipe leaks"] / 100)
        moisture -= moisture * values["drainage"] / 100
        comfort = (
            bell(temperature - BEST_TEMPERATURE, 11)
            * bell(math.log(moisture / BEST_MOISTURE), 1.15)
            * bell(values["night temperature"] - 18, 16)
            * bell(values["humidity"] - 70, 70)
            * bell(values["soil pH"] - 6.3, 4)
        )
        feeding = math.prod(
            values[nutrient] / (values[nutrient] + half_enough)
            for nutrient, half_enough in (("nitrogen", 8), ("potassium", 9), ("CO2", 60))
        )
        caught = 1 - math.exp(-0.7 * leaf_area)
        growth = 0.0045 * light * caught * bays * comfort * feeding  # kg/m², dry
        leaf_area = min(values["pruned leaf area"], leaf_area + 14 * growth)
        if weather.random() < values["pest risk"] / 100:
            leaf_area *= 1 - values["pest damage"] / 100
        if day >= values["days to first fruit"]:
            fruit += growth * FRUIT_SHARE[values["variety"]] * values["pollination"] / 100
    sold = (1 - values["picking loss"] / 100) * (1 - values["storage loss"] / 100)
    return {"yield": fruit * sold / 0.06}  # fresh fruit is 6 % dry matter
