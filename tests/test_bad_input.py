"""Every mistake gets an error that names the item and the remedy."""

import numpy as np
import pytest

import fena
from fena import Bar, Beam, BeamSegment, DistributedLoad, Fixed, Pin, PointLoad, Segment, Spring

ROD, GIRDER = [Segment(1, 1, 1)], [BeamSegment(1, 1, 1)]
ARRAYS = {"lengths": [1, 1], "E": 1, "A": 1, "F": [0, 1, 0], "k_left": 1, "k_right": 1}
BAR = Bar.from_arrays(**ARRAYS)


@pytest.mark.parametrize("value", [np.nan, np.inf, 0, -1, "3", None, 1j])
@pytest.mark.parametrize("name", ["length", "E", "A"])
def test_segment_properties(name, value):
    with pytest.raises(fena.InputError, match=rf"Segment\.{name} is .*Give"):
        Segment(**{"length": 1, "E": 1, "A": 1} | {name: value})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lengths": [1, 0]}, r"lengths\[1\] is 0"),
        ({"lengths": []}, "one length for each"),
        ({"lengths": [[1, 1]]}, "flat list"),
        ({"E": [1, np.nan]}, r"E\[1\] is nan"),
        ({"A": [1, 1, 1]}, "A has shape"),
        ({"A": -2}, "A is -2"),
        ({"F": [1, 1]}, "Give 3 loads"),
        ({"F": [0, np.inf, 0]}, r"F\[1\] is inf"),
        ({"F": ["a", "b", "c"]}, "real numbers"),
        ({"k_left": -1}, "k_left is -1"),
        ({"k_right": np.nan}, "k_right is nan"),
        ({"k_left": 0, "k_right": 0}, "free to move"),
        ({"lengths": np.broadcast_to(1.0, 10**9)}, "exceed the limit"),
    ],
)
def test_arrays(change, message):
    with pytest.raises(fena.InputError, match=message):
        Bar.from_arrays(**ARRAYS | change)


@pytest.mark.parametrize("loads", [[], [PointLoad(0, -1), PointLoad(1, 1)], [PointLoad(1, 1)]])
def test_bar_without_supports(loads):
    with pytest.raises(fena.UnstableError, match="free to move"):
        Bar(ROD, [], loads)


@pytest.mark.parametrize("supports", [[], [Pin(0)], [Spring(0.5, 1)], [Pin(0.3), Spring(0.1 + 0.2, 1)]])
def test_mechanism(supports):
    with pytest.raises(fena.UnstableError, match="mechanism"):
        Beam(GIRDER, supports, [PointLoad(1, 1)])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Bar([], [Fixed(0)]), "no segments"),
        (lambda: Bar(ROD, [Fixed(0)], [PointLoad(1.01, 1)]), r"loads\[0\].*off the bar"),
        (lambda: Bar(ROD, [Fixed(0)], [DistributedLoad(-0.1, 1, 1)]), "off the bar"),
        (lambda: Bar(ROD, [Fixed(2)]), r"supports\[0\].*off the bar"),
        (lambda: Bar(ROD, [Fixed(0), Fixed(0, u=1)]), "conflict"),
        (lambda: Bar(ROD, [Pin(0)]), "Use one of: Fixed, Spring"),
        (lambda: Beam(ROD, [Fixed(0)]), "Use one of: BeamSegment"),
        (lambda: DistributedLoad(1, 0, 1), "x0 < x1"),
        (lambda: fena.solve("bar.toml"), "not a structure"),
        (lambda: fena.solve_many(BAR), "use solve"),
        (lambda: fena.solve_many([BAR], section=2), "no option 'section'. Choose from sections"),
        (lambda: fena.solve(BAR, 3), "not an element"),
        (lambda: fena.solve(BAR, "beam"), "for a beam"),
        (lambda: fena.solve(BAR, sections=3), "more than the 2 elements"),
        (lambda: fena.solve(BAR, sections=0), "whole number"),
        (lambda: fena.solve(BAR, sections=[1, 2]), "Make them equal"),
        (lambda: fena.solve(BAR, ["M1", "M2"], sections=1), "2 elements for 1 sections"),
        (lambda: fena.solve(BAR, coupling="glue"), "Choose 'direct'"),
        (lambda: fena.solve(BAR, "M1", scale=0), "scale is 0"),
        (lambda: fena.solve(BAR).u_at(2.1), "off the structure"),
        (lambda: fena.solve(Bar.from_arrays([1e-200], 1e200, 1e200, [1, 1], 1, 1)), "Check the magnitudes"),
        (lambda: fena.assess(BAR), "what fena.solve returns"),
        (lambda: fena.similarity_index(BAR, "M1"), "at least two"),
    ],
)
def test_mistake(make, message):
    with pytest.raises(fena.InputError, match=message):
        make()
