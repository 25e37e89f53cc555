"""A heated room through one winter day. pythonfmu packs this file as Building.fmu.

The air and the walls each store heat. The thermostat is set back until the morning, the sun comes
at noon, and the cooker is on in the evening, so each of them matters at its own time of day.
"""

import math

from pythonfmu import DefaultExperiment, Fmi2Causality, Fmi2Slave, Fmi2Variability, Real

HOUR = 3600.0
AIR = 1200.0  # J/(m3 K)
PARAMETERS = {  # start value, unit, description
    "wall.area": (45.0, "m2", "Area of the outer walls"),
    "wall.U": (0.35, "W/(m2.K)", "Heat transfer through the walls"),
    "wall.capacity": (6e6, "J/K", "Heat that the walls store"),
    "wall.h": (8.0, "W/(m2.K)", "Heat transfer between air and walls"),
    "window.area": (6.0, "m2", "Glazed area"),
    "window.U": (1.4, "W/(m2.K)", "Heat transfer through the glass"),
    "window.g": (0.55, "1", "Share of the sunlight that the glass lets in"),
    "door.UA": (3.0, "W/K", "Heat loss through the door"),
    "floor.UA": (4.0, "W/K", "Heat loss to the ground"),
    "room.volume": (75.0, "m3", "Volume of air"),
    "room.airChanges": (0.6, "1/h", "Ventilation"),
    "furniture.capacity": (3e5, "J/K", "Heat that the furniture stores"),
    "heater.power": (2500.0, "W", "Greatest output of the heater"),
    "thermostat.day": (21.0, "degC", "Set point from 6 to 22 o'clock"),
    "thermostat.night": (18.0, "degC", "Set point at night"),
    "thermostat.band": (1.5, "K", "Proportional band"),
    "weather.mean": (3.0, "degC", "Mean temperature outside"),
    "weather.swing": (4.0, "K", "Rise from the mean to the afternoon's high"),
    "weather.sun": (450.0, "W/m2", "Sunlight on the window at noon"),
    "ground.temperature": (9.0, "degC", "Temperature under the floor"),
    "cooker.power": (1500.0, "W", "Heat from cooking, 18 to 20 o'clock"),
    "lights.power": (40.0, "W", "Heat from lamps, 17 to 23 o'clock"),
    "standby.power": (15.0, "W", "Heat from appliances, all day"),
    "people.power": (160.0, "W", "Heat from the occupants"),
}
OUTPUTS = {"temperature": ("degC", "Air temperature"), "heating": ("W", "Output of the heater")}


class Quantity(Real):
    """A Real with a unit, which pythonfmu does not write by itself."""

    def __init__(self, name, unit, **attributes):
        super().__init__(name, **attributes)
        self.unit = unit

    def to_xml(self):
        element = super().to_xml()
        element.find("Real").set("unit", self.unit)
        return element


class Building(Fmi2Slave):
    description = "A heated room through one winter day"
    default_experiment = DefaultExperiment(start_time=0.0, stop_time=24 * HOUR, step_size=300.0)

    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.values = {name: start for name, (start, _, _) in PARAMETERS.items()}
        self.values |= {"temperature": 18.0, "heating": 0.0, "walls": 18.0}
        for name, (_, unit, description) in PARAMETERS.items():
            self.expose(name, unit, description, Fmi2Causality.parameter, Fmi2Variability.fixed)
        for name, (unit, description) in OUTPUTS.items():
            self.expose(name, unit, description, Fmi2Causality.output, Fmi2Variability.continuous)

    def expose(self, name, unit, description, causality, variability):
        variable = Quantity(
            name,
            unit,
            description=description,
            causality=causality,
            variability=variability,
            getter=lambda: self.values[name],
            setter=lambda value: self.values.update({name: value}),
        )
        self.register_variable(variable, nested=False)

    def do_step(self, current_time, step_size):
        parts = math.ceil(step_size / 60)
        for part in range(parts):
            self.advance((current_time + part * step_size / parts) / HOUR % 24, step_size / parts)
        return True

    def advance(self, hour, seconds):
        v = self.values
        air, walls = v["temperature"], v["walls"]
        outside = v["weather.mean"] + v["weather.swing"] * math.cos((hour - 15) * math.pi / 12)
        wanted = v["thermostat.day" if 6 <= hour < 22 else "thermostat.night"]
        v["heating"] = v["heater.power"] * min(1, max(0, (wanted - air) / v["thermostat.band"]))
        daylight = math.sin((hour - 8) * math.pi / 8) if 8 <= hour < 16 else 0
        gains = (
            v["heating"]
            + v["weather.sun"] * daylight * v["window.area"] * v["window.g"]
            + v["cooker.power"] * (18 <= hour < 20)
            + v["lights.power"] * (17 <= hour < 23)
            + v["standby.power"]
            + v["people.power"]
        )
        ventilation = AIR * v["room.volume"] * v["room.airChanges"] / HOUR
        leaks = v["window.area"] * v["window.U"] + v["door.UA"] + ventilation
        losses = leaks * (air - outside) + v["floor.UA"] * (air - v["ground.temperature"])
        into_walls = v["wall.h"] * v["wall.area"] * (air - walls)
        through_walls = v["wall.U"] * v["wall.area"] * (walls - outside)
        capacity = AIR * v["room.volume"] + v["furniture.capacity"]
        v["temperature"] += seconds * (gains - losses - into_walls) / capacity
        v["walls"] += seconds * (into_walls - through_walls) / v["wall.capacity"]
