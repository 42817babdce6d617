"""Problems from textbooks, manuals and other programs. `rtol` is the rounding in the source."""

import numpy as np
import pytest

import fena
from fena import Bar, Beam, BeamSegment, DistributedLoad, Fixed, Pin, PointLoad, PointMoment, Segment, Spring

BARS = {
    "ANSYS VM1 (Timoshenko)": (
        Bar([Segment(10, 3e7, 1)], [Fixed(0), Fixed(10)], [PointLoad(4, -500), PointLoad(7, -1000)]),
        {"reactions": [600, 900]},
        1e-6,
    ),
    "Logan, example 2.1": (
        Bar([Segment(10, E, 1) for E in (1e4, 2e4, 3e4)], [Fixed(0), Fixed(30)], [PointLoad(20, 5000)]),
        {"u": {10: 10 / 11, 20: 15 / 11}, "reactions": [-10000 / 11, -45000 / 11]},
        1e-6,
    ),
    "Logan, example 2.2": (
        Bar([Segment(1, 200, 1)] * 4, [Fixed(0), Fixed(4, u=0.02)]),
        {"u": {1: 0.005, 2: 0.01, 3: 0.015}, "reactions": [-1, 1]},
        1e-6,
    ),
    "CALFEM exs_spring": (
        Bar([Segment(1, 3000, 1)], [Fixed(0), Spring(1, 4500)], [PointLoad(1, 100)]),
        {"u": {1: 0.013333}, "reactions": [-40, -60]},
        1e-4,
    ),
    "Beer and Johnston, problem 2.41": (
        Bar(
            [Segment(0.3, 200e9, np.pi * 0.02**2), Segment(0.2, 105e9, np.pi * 0.015**2)],
            [Fixed(0), Fixed(0.5)],
            [PointLoad(0.18, 60e3), PointLoad(0.4, 40e3)],
        ),
        {"u": {0.3: 4.63246873e-5}, "reactions": [-62808.879, -37191.121]},
        1e-6,
    ),
    "Code_Aster SSLV07": (
        Bar([Segment(3, 2e11, 1)], [Fixed(0)], [DistributedLoad(0, 3, 76518)]),
        {"u": {3: 1.721655e-6}, "stress": {0: 229554}},
        1e-6,
    ),
    "Pytel and Kiusalaas, example 2.2": (
        Bar([Segment(10, 2e11, (8e-4, 24e-4))], [Fixed(0)], [PointLoad(10, 1e5)]),
        {"u": {10: 0.00343}},
        2e-3,
    ),
    "Pytel and Kiusalaas, example 2.10": (
        Bar([Segment(2.5, 2e11, 12e-4, alpha=1.17e-5)], [Fixed(0), Fixed(2.5, u=-5e-4)], [fena.ThermalLoad(-40)]),
        {"stress": {1.25: 53.6e6}},
        1e-6,
    ),
}
BEAMS = {
    "ANSYS VM2 (Timoshenko)": (
        Beam(
            [BeamSegment(480, 3e7, 7892)],
            [Pin(120), Pin(360)],
            [DistributedLoad(0, 120, -1e4 / 12), DistributedLoad(360, 480, -1e4 / 12)],
        ),
        {"u": {240: 0.182}, "moment": {240: -6e6}},
        3e-3,
    ),
    "Hibbeler, example 12.14": (
        Beam([BeamSegment(8, 1, 1)], [Fixed(0)], [DistributedLoad(0, 6, (-4000, 0))]),
        {"u": {8: -244800}},
        1e-6,
    ),
    "Hibbeler, example 12.16": (
        Beam([BeamSegment(3, 2e11, 4.6875e-6)], [Spring(0, 45e3), Spring(3, 45e3)], [PointLoad(1, -3000)]),
        {"u": {0: -0.0444, 1: -0.0384}, "reactions": [2000, 1000]},
        2e-3,
    ),
    "CALFEM exs_beam1": (
        Beam([BeamSegment(9, 210e9, 2.51e-5)], [Pin(0), Pin(9)], [PointLoad(3, -1e4)]),
        {
            "u": {1: -0.0092751, 2: -0.017285, 4: -0.024769, 6: -0.01992, 8: -0.0074833},
            "slope": {0: -0.0094859, 3: -0.0037943, 9: 0.0075887},
            "moment": {3: 20000},
            "reactions": [6666.7, 3333.3],
        },
        1e-4,
    ),
    "PyCBA, two unequal spans": (
        Beam(
            [BeamSegment(14.5, 3e7, 0.006)],
            [Pin(0), Pin(7.5), Pin(14.5)],
            [PointLoad(3.5, -40), PointMoment(10.5, 50), DistributedLoad(0, 7.5, -10), DistributedLoad(9.5, 12.5, -20)],
        ),
        {"reactions": [45.41648878, 121.10155896, 8.48195226]},
        1e-6,
    ),
}


@pytest.mark.parametrize("solver", [fena.reference, fena.solve])
@pytest.mark.parametrize("name", BARS | BEAMS)
def test_published_problem(name, solver):
    structure, published, rtol = (BARS | BEAMS)[name]
    result = solver(structure)
    if solver is fena.solve:
        rtol = max(rtol, 0.005 if name in BARS else 0.01)
        assert fena.assess(result).verdict == "reliable"
    for quantity, expected in published.items():
        if quantity == "reactions":
            assert result.reactions == pytest.approx(expected, rel=rtol)
        else:
            found = getattr(result, f"{quantity}_at")(list(expected))
            assert found == pytest.approx(list(expected.values()), rel=rtol)
