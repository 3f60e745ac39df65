"""A known miss is excused only within its bounds."""

import math

import pytest

from helpers.misses import known_miss


@pytest.mark.parametrize("found", [63, [61, 64]])
def test_a_figure_within_its_bounds_is_an_expected_failure(found):
    with pytest.raises(pytest.xfail.Exception, match="the aim is 60"):
        known_miss("wander", found, aim=60, between=(60, 65))


@pytest.mark.parametrize("found", [59, 60, 66, [63, 66], [], math.nan])
def test_a_better_or_a_worse_one_fails(found):
    with pytest.raises(pytest.fail.Exception, match="between 60 and 65"):
        known_miss("wander", found, aim=60, between=(60, 65))


def test_the_bounds_must_leave_out_the_aim():
    with pytest.raises(AssertionError):
        known_miss("wander", 63, aim=60, between=(55, 65))
